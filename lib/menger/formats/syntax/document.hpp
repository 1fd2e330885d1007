#pragma once

// A YAML file as a tree of scalars, lists and maps that know their lines. A scalar stays text until
// its reader asks for a type, so `no`, `null` and `007` are good names. Every accessor throws
// Error, with file and line, if the value is not what is asked for.
//
//   const Document document = parse_yaml(read_text(path));
//   const Value root = document.root();
//   root.allow_keys({"name", "port"});
//   name = root.at("name").text();
//   if (const auto value = root.find("port")) port = value->integer(1, 65535);

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "menger/formats/text/text.hpp"
#include "menger/graph/cost.hpp"
#include "menger/graph/enum_names.hpp"

namespace menger {

struct DocumentTree;

/// A place in a Document. It is cheap to copy; it and its text are valid while the Document lives.
class Value {
 public:
  bool is_scalar() const;
  bool is_list() const;
  bool is_map() const;
  /// Nothing, or an unquoted `null` or `~`. It also passes for an empty list or map.
  bool is_null() const;

  std::uint32_t line() const;
  /// The key that this value, or the list that it is in, stands under; empty for the root.
  std::string_view key() const { return key_; }

  std::string_view text() const;
  bool boolean() const;
  std::int64_t integer(std::int64_t least, std::int64_t most) const;
  double number(double least, double most) const;
  Cost cost() const;
  template <typename Enum>
  Enum choice() const {
    return parse([this](std::string_view word) { return parse_enum<Enum>(key_, word); });
  }
  /// Returns `parser(text())`, and puts the file and line before any Error that it throws.
  template <typename Parser>
  auto parse(const Parser& parser) const {
    const std::string_view scalar = text();
    return at_line(file(), line(), [&] { return parser(scalar); });
  }

  /// Of a list.
  std::vector<Value> items() const;

  /// Of a map, in the file's order; each knows its key().
  std::vector<Value> members() const;
  std::optional<Value> find(std::string_view key) const;
  Value at(std::string_view key) const;
  /// Refuses any other key, suggesting near ones.
  void allow_keys(std::initializer_list<std::string_view> known) const;

  /// Throws Error: "file:line: cause".
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  friend class Document;
  Value(const DocumentTree* tree, std::uint32_t index, std::string_view key)
      : tree_(tree), index_(index), key_(key) {}

  std::string_view file() const;
  [[noreturn]] void fail_expecting(std::string_view wanted) const;
  void expect_map() const;

  const DocumentTree* tree_;
  std::uint32_t index_;
  std::string_view key_;
};

class Document {
 public:
  explicit Document(std::shared_ptr<const DocumentTree> tree) : tree_(std::move(tree)) {}
  Value root() const&;
  Value root() const&& = delete;

 private:
  std::shared_ptr<const DocumentTree> tree_;
};

/// Follows aliases and `<<` merges. Refuses repeated keys, a second document and what passes the
/// bounds of limits.hpp.
Document parse_yaml(const TextFile& file);

}  // namespace menger

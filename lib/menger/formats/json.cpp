#include "menger/formats/json.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "menger/formats/document_tree.hpp"

namespace menger {
namespace {

using Json = nlohmann::json;
using Kind = DocumentTree::Kind;

class JsonTreeBuilder final : public Json::json_sax_t {
 public:
  JsonTreeBuilder(DocumentTree& tree, std::uint32_t line) : tree_(tree), line_(line) {}

  bool null() override { return add_scalar("null", Kind::null); }
  bool boolean(bool value) override { return add_scalar(value ? "true" : "false"); }
  bool number_integer(std::int64_t value) override { return add_scalar(std::to_string(value)); }
  bool number_unsigned(std::uint64_t value) override { return add_scalar(std::to_string(value)); }
  bool number_float(double, const std::string& digits) override { return add_scalar(digits); }
  bool string(std::string& text) override { return add_scalar(text); }
  bool binary(Json::binary_t&) override { fail("binary data"); }
  bool start_object(std::size_t) override { return open(); }
  bool end_object() override { return close(Kind::map); }
  bool start_array(std::size_t) override { return open(); }
  bool end_array() override { return close(Kind::list); }

  bool key(std::string& name) override {
    if (!open_.back().keys.insert(name).second) {
      fail(fmt::format("key '{}' is repeated", excerpt(name)));
    }
    return add_scalar(name);
  }

  bool parse_error(std::size_t, const std::string&, const Json::exception& error) override {
    // The library's text opens with a position counted from this value, not from the file's start.
    std::string_view cause = error.what();
    if (const auto dash = cause.find(" - "); dash != std::string_view::npos) {
      cause.remove_prefix(dash + 3);
    }
    fail("not valid JSON: " + excerpt(cause));
  }

 private:
  struct Collection {
    std::vector<std::uint32_t> children;
    std::set<std::string> keys;
  };

  [[noreturn]] void fail(std::string_view cause) const { throw error_at(tree_.file, line_, cause); }

  bool add(Kind kind, std::size_t start, std::size_t size) {
    tree_.root = static_cast<std::uint32_t>(tree_.nodes.size());
    tree_.nodes.push_back(
        {kind, line_, static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(size)});
    if (!open_.empty()) open_.back().children.push_back(tree_.root);
    return true;
  }

  bool add_scalar(std::string_view text, Kind kind = Kind::scalar) {
    tree_.scalars += text;
    return add(kind, tree_.scalars.size() - text.size(), text.size());
  }

  bool open() {
    if (open_.size() == max_nesting) fail(fmt::format("nested more than {} deep", max_nesting));
    open_.emplace_back();
    return true;
  }

  bool close(Kind kind) {
    const std::vector<std::uint32_t> children = std::move(open_.back().children);
    open_.pop_back();
    tree_.references.insert(tree_.references.end(), children.begin(), children.end());
    return add(kind, tree_.references.size() - children.size(), children.size());
  }

  DocumentTree& tree_;
  std::uint32_t line_;
  std::vector<Collection> open_;
};

}  // namespace

void for_each_json_value(const TextFile& file, const std::function<void(const Value&)>& visit) {
  std::istringstream stream(file.text);
  std::uint32_t line = 1;
  std::size_t counted = 0;
  while (!(stream >> std::ws).eof()) {
    const auto start = static_cast<std::size_t>(stream.tellg());
    line += line_at(std::string_view(file.text).substr(counted), start - counted) - 1;
    counted = start;

    auto tree = std::make_shared<DocumentTree>();
    tree->file = file.name;
    JsonTreeBuilder builder(*tree, line);
    Json::sax_parse(stream, &builder, Json::input_format_t::json, /*strict=*/false);
    const Document document(std::move(tree));
    visit(document.root());
    if (stream.eof()) return;
  }
}

}  // namespace menger

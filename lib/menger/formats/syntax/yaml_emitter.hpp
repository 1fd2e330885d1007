#pragma once

// Writing YAML with yaml-cpp's emitter. By itself it leaves No, 007 and 1e3 unquoted, which a
// YAML 1.1 reader such as Compose or PyYAML takes for a boolean and numbers. So all text but our
// own keys and keywords goes in as YamlText.

#include <yaml-cpp/emitter.h>

#include <functional>
#include <string>
#include <string_view>

namespace menger {

/// Any reader takes it for this very string. Writing it throws Error if the emitter would change
/// it: if it is not UTF-8, or holds one of Unicode's noncharacters.
struct YamlText {
  std::string_view text;
};
YAML::Emitter& operator<<(YAML::Emitter& out, YamlText scalar);

/// In the fewest digits that read back as this number.
struct YamlNumber {
  double number = 0;
};
YAML::Emitter& operator<<(YAML::Emitter& out, YamlNumber scalar);

/// A list of texts, on one line.
template <typename Texts>
void emit_texts(YAML::Emitter& out, const Texts& texts) {
  out << YAML::Flow << YAML::BeginSeq;
  for (const auto& text : texts) out << YamlText{text};
  out << YAML::EndSeq;
}
inline void emit_texts(YAML::Emitter& out, std::initializer_list<std::string_view> texts) {
  emit_texts<>(out, texts);
}

using YamlMembers = std::function<void(YAML::Emitter&)>;

/// A file that is one map, whose keys and values `members` emits in turn.
std::string yaml_document(const YamlMembers& members, const std::string& comment = {});

}  // namespace menger

// Names of commands, options and choices are plain words, so the script need not escape them.

#include <fmt/core.h>

#include "common/manual.hpp"

namespace menger {
namespace {

// Where no word fits, `-o default` makes bash offer file names.
constexpr std::string_view script = R"script(# bash completion for {0}
_{0}() {{
  local -A words=(
{1}  )
  local command={0} word current=${{COMP_WORDS[COMP_CWORD]}} previous=
  for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
    [[ $word != -* && ${{words["$command $word"]+known}} ]] && command+=" $word"
    [[ $word == = ]] || previous=$word
  done
  [[ $current == = ]] && current=
  local offered=${{words[$command]}}
  if [[ $previous == -* && ${{words["$command $previous"]+known}} ]]; then
    offered=${{words["$command $previous"]}}
  elif [[ $current != -* ]]; then
    offered=${{offered%%--*}}
  fi
  mapfile -t COMPREPLY < <(compgen -W "$offered" -- "$current")
}}
complete -o default -F _{0} {0}
)script";

std::string entry(const std::string& after, const std::string& words) {
  return fmt::format("    ['{}']='{}'\n", after, words);
}

/// What may follow the command, and each of its options that takes a value.
std::string entries(const Command& command, const std::string& path, std::string_view built_in) {
  std::string words;
  std::string below;
  for (const Command& child : command.subcommands()) {
    words += child.name() + " ";
    below += entries(child, path + " " + child.name(), "--help");
  }
  std::string options;
  for (const Option& option : command.options()) {
    std::string choices;
    for (const std::string& choice : option.choices) choices += choice + " ";
    if (option.positional()) {
      words += choices;
      continue;
    }
    options += option.name + " ";
    if (!option.value_name.empty()) below += entry(path + " " + option.name, choices);
  }
  return entry(path, words + options.append(built_in)) + below;
}

}  // namespace

std::string bash_completion(const Command& program) {
  return fmt::format(script, program.name(), entries(program, program.name(), "--help --version"));
}

}  // namespace menger

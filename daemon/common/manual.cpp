#include "common/manual.hpp"

#include <fmt/core.h>

#include "common/version.hpp"

namespace menger {
namespace {

constexpr std::string_view page_end = R"(.SH EXIT STATUS
.TP
.B 0
Success.
.TP
.B 1
The request cannot be met.
.TP
.B 2
Wrong usage or bad input, or the caller may not do this.
.TP
.B 3
A server is unreachable or full, or time ran out.
.SH SEE ALSO
.BR menger (1),
.BR mengerd (1),
.BR menger\-controller (1)
.PP
The full manual and example files are in
.IR /usr/share/doc/menger .
)";

/// Keeps text from being read as requests or escapes, and dashes from becoming hyphens.
std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char character : text) {
    switch (character) {
      case '\\': escaped += "\\e"; break;
      case '-': escaped += "\\-"; break;
      case '\'': escaped += "\\(aq"; break;
      case '"': escaped += "\\(dq"; break;
      case '\n': escaped += ' '; break;
      default: escaped += character;
    }
  }
  return escaped;
}

std::string usage(const Option& option) {
  std::string value;
  for (const std::string& choice : option.choices) {
    value += (value.empty() ? "" : "|\\:") + roff(choice);
  }
  if (value.empty()) value = fmt::format("\\fI{}\\fR", roff(option.value_name));
  if (option.positional()) return option.repeated ? value + "..." : value;
  const std::string name = fmt::format("\\fB{}\\fR", roff(option.name));
  return option.value_name.empty() ? name : name + " " + value;
}

std::string synopsis(const Command& command, const std::string& words) {
  std::string line = fmt::format("\\fB{}\\fR", roff(words));
  if (!command.subcommands().empty()) line += " \\fICOMMAND\\fR";
  line += " [\\fIOPTION\\fR...]";
  for (const Option& option : command.options()) {
    if (option.required) {
      line += " " + usage(option);
    } else if (option.positional()) {
      line += " [" + usage(option) + "]";
    }
  }
  return line + "\n";
}

std::string option_entries(const Command& command) {
  std::string text;
  for (const Option& option : command.options()) {
    std::string help = option.help;
    if (!option.default_text.empty()) help += fmt::format(" (default: {})", option.default_text);
    text += fmt::format(".TP\n{}\n{}\n", usage(option), roff(help));
  }
  return text;
}

std::string command_sections(const Command& parent, const std::string& parent_words) {
  std::string text;
  for (const Command& command : parent.subcommands()) {
    const std::string words = parent_words + " " + command.name();
    text += fmt::format(".SS {}\n{}\n.PP\n{}{}{}", roff(words), roff(command.summary()),
                        synopsis(command, words), option_entries(command),
                        command_sections(command, words));
  }
  return text;
}

}  // namespace

std::string manual_page(const Command& program) {
  std::string page = fmt::format(
      ".TH {0} 1 \"\" \"Menger {1}\" \"Menger Manual\"\n.nh\n.ad l\n"
      ".SH NAME\n{0} \\- {2}\n.SH SYNOPSIS\n{3}.SH OPTIONS\n{4}"
      ".TP\n.B \\-\\-help\nPrint help, also after a command\n"
      ".TP\n.B \\-\\-version\nPrint the version\n",
      program.name(), version(), roff(program.summary()), synopsis(program, program.name()),
      option_entries(program));
  if (!program.subcommands().empty()) {
    page += ".SH COMMANDS\n" + command_sections(program, program.name());
  }
  return page.append(page_end);
}

}  // namespace menger

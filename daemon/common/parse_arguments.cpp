// The only file that includes CLI11, which is slow to compile.

#include "common/parse_arguments.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "common/version.hpp"
#include "menger/graph/error.hpp"
#include "menger/graph/suggest.hpp"

namespace menger {
namespace {

void accept_words(Option& option, const CLI::results_t& words) {
  option.given = true;
  try {
    if (words.size() > 1 && !option.repeated) throw Error("given more than once");
    for (const std::string& word : words) option.accept(word);
  } catch (const Error& error) {
    throw Error(error.kind(), fmt::format("{}: {}", option.name, error.what()));
  }
}

void declare(Option& option, CLI::App& app) {
  std::string help = option.help;
  if (!option.default_text.empty()) help += fmt::format(" (default: {})", option.default_text);
  if (option.value_name.empty()) {
    app.add_flag_callback(
           option.name, [&option] { accept_words(option, {""}); }, help)
        ->disable_flag_override();
    return;
  }
  const CLI::callback_t accept = [&option](const CLI::results_t& words) {
    accept_words(option, words);
    return true;
  };
  CLI::Option& added = *app.add_option(option.name, accept, help);
  added.required(option.required)->take_all();
  if (option.repeated && option.positional()) added.expected(1, -1)->allow_extra_args();
  if (!option.choices.empty()) {
    added.type_name(fmt::format("{}", fmt::join(option.choices, "|")));
  } else if (!option.positional()) {
    added.type_name(option.value_name);
  }
}

void declare(Command& command, CLI::App& app) {
  app.require_subcommand(0, 1);
  for (Option& option : command.options()) declare(option, app);
  for (Command& child : command.subcommands()) {
    declare(child, *app.add_subcommand(child.name(), child.summary()));
  }
}

/// The innermost command that the line names, as far as it was parsed.
struct Chosen {
  const Command* command;
  std::string words;
};

Chosen find_chosen(const Command& command, const CLI::App& app, const std::string& words) {
  for (const Command& child : command.subcommands()) {
    const CLI::App& child_app = *app.get_subcommand(child.name());
    if (child_app.parsed()) return find_chosen(child, child_app, words + " " + child.name());
  }
  return {&command, words};
}

std::string describe_stray_word(const Command& command, const std::string& word) {
  std::vector<std::string_view> known;
  if (word.starts_with('-')) {
    for (const Option& option : command.options()) known.push_back(option.name);
    return fmt::format("unknown option '{}'{}", word, did_you_mean(word, known));
  }
  if (command.subcommands().empty()) return fmt::format("unexpected argument '{}'", word);
  for (const Command& child : command.subcommands()) known.push_back(child.name());
  return fmt::format("unknown command '{}'{}", word, did_you_mean(word, known));
}

}  // namespace

const Command* parse_arguments(Command& program, int argc, const char* const* argv) {
  CLI::App app(program.summary(), program.name());
  app.get_formatter()->column_width(32);
  app.set_version_flag("--version", fmt::format("{} {}", program.name(), version()));
  declare(program, app);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return nullptr;
  } catch (const CLI::ParseError& error) {
    const Chosen chosen = find_chosen(program, app, program.name());
    const std::vector<std::string> stray = app.remaining(true);
    throw Error(fmt::format(
        "{} (see '{} --help')",
        stray.empty() ? error.what() : describe_stray_word(*chosen.command, stray.front()),
        chosen.words));
  }
  const Chosen chosen = find_chosen(program, app, program.name());
  if (chosen.command->action()) return chosen.command;
  std::vector<std::string_view> names;
  for (const Command& child : chosen.command->subcommands()) names.push_back(child.name());
  throw Error(
      fmt::format("name a command: {} (see '{} --help')", fmt::join(names, ", "), chosen.words));
}

}  // namespace menger

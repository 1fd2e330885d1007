#pragma once

// A program's command line, declared as data. run_program() parses by it; help, manual pages and
// completion can be derived from it.
//
//     Command& greet = program.subcommand("greet", "Say hello");
//     auto& flags = greet.state<GreetFlags>();
//     greet.text("NAME", flags.name, "Whom to greet").require();
//     greet.number("--times N", flags.times, "How often", 1, 10);
//     greet.on_run([&flags] { return greet_with(flags); });
//
// An option is declared as usage shows it: "--flag", "--option VALUE", or "VALUE" for a positional.

#include <chrono>
#include <concepts>
#include <cstdint>
#include <functional>
#include <limits>
#include <list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "menger/graph/enum_names.hpp"

namespace menger {

struct Option {
  std::string name;        ///< With its dashes; a positional's is its value_name.
  std::string value_name;  ///< Empty for a flag.
  std::string help;
  std::vector<std::string> choices;
  std::string default_text;
  bool required = false;
  bool repeated = false;
  /// Takes each value given. Throws Error to refuse one.
  std::function<void(const std::string&)> accept;
  /// Set by parsing.
  bool given = false;

  bool positional() const { return !name.starts_with('-'); }
  Option& require();
  Option& show_default(std::string_view text);
};

/// Throw Error unless all of `text` is a decimal number in [low, high].
std::uint64_t parse_whole_number(std::string_view text, std::uint64_t low, std::uint64_t high);
double parse_real_number(std::string_view text, double low, double high);

class Command {
 public:
  Command(std::string_view name, std::string_view summary) : name_(name), summary_(summary) {}

  Command& subcommand(std::string_view name, std::string_view summary);
  /// What to do once the options are read. It returns the exit status, or throws Error.
  void on_run(std::function<int()> action) { action_ = std::move(action); }

  /// A new object that lives as long as the command, for options to be read into.
  template <typename State>
  State& state() {
    auto made = std::make_shared<State>();
    states_.push_back(made);
    return *made;
  }

  /// The general form, on which the others are built.
  Option& option(std::string_view usage, std::string_view help,
                 std::function<void(const std::string&)> accept);
  Option& flag(std::string_view usage, bool& value, std::string_view help);
  /// Refuses an empty value, so an empty string means that the option was not given.
  Option& text(std::string_view usage, std::string& value, std::string_view help);
  /// An option that may be repeated. As the last positional it takes all words that remain,
  /// and after "--" those may begin with a dash.
  Option& texts(std::string_view usage, std::vector<std::string>& values, std::string_view help);
  Option& real(std::string_view usage, double& value, std::string_view help, double low,
               double high);
  /// A decimal number of seconds, from a millisecond to `most`.
  Option& seconds(std::string_view usage, std::chrono::milliseconds& value, std::string_view help,
                  std::chrono::seconds most = std::chrono::hours(24));

  /// A whole number that is not negative.
  template <std::integral Integer>
  Option& number(std::string_view usage, Integer& value, std::string_view help,
                 std::type_identity_t<Integer> low = 0,
                 std::type_identity_t<Integer> high = std::numeric_limits<Integer>::max()) {
    return option(usage, help, [&value, low, high](const std::string& word) {
      value = static_cast<Integer>(parse_whole_number(word, low, high));
    });
  }

  /// One of an enumeration's names_of(). What `value` holds now is shown as the default.
  template <typename Enum>
  Option& choice(std::string_view usage, Enum& value, std::string_view help) {
    const auto pick = [&value](std::size_t place) { value = static_cast<Enum>(place); };
    return one_of(usage, names_of(value), help, pick).show_default(name_of(value));
  }
  Option& one_of(std::string_view usage, std::span<const std::string_view> names,
                 std::string_view help, std::function<void(std::size_t)> pick);

  /// Whether the user gave the option of that name, as in "--seed".
  bool given(std::string_view name) const;
  /// Throws Error if it was given; the text is its name followed by `why`.
  void refuse(std::string_view name, std::string_view why) const;

  const std::string& name() const { return name_; }
  const std::string& summary() const { return summary_; }
  const std::function<int()>& action() const { return action_; }
  std::list<Option>& options() { return options_; }
  const std::list<Option>& options() const { return options_; }
  std::list<Command>& subcommands() { return subcommands_; }
  const std::list<Command>& subcommands() const { return subcommands_; }

 private:
  std::string name_;
  std::string summary_;
  std::function<int()> action_;
  std::list<Option> options_;
  std::list<Command> subcommands_;
  std::vector<std::shared_ptr<void>> states_;
};

}  // namespace menger

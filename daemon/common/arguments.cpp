#include "common/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "menger/graph/error.hpp"

namespace menger {
namespace {

template <typename Number>
Number parse_number(std::string_view what, std::string_view text, Number low, Number high) {
  Number value{};
  const char* const end = text.data() + text.size();
  const auto [stop, failure] = std::from_chars(text.data(), end, value);
  if (failure == std::errc{} && stop == end && value >= low && value <= high) return value;
  throw Error(fmt::format("'{}' is not a {} from {} to {}", text, what, low, high));
}

const std::string& not_empty(const std::string& word) {
  if (word.empty()) throw Error("the value is empty");
  return word;
}

}  // namespace

std::uint64_t parse_whole_number(std::string_view text, std::uint64_t low, std::uint64_t high) {
  return parse_number("whole number", text, low, high);
}

double parse_real_number(std::string_view text, double low, double high) {
  return parse_number("number", text, low, high);
}

Option& Option::require() {
  required = true;
  return *this;
}

Option& Option::show_default(std::string_view text) {
  default_text = text;
  return *this;
}

Command& Command::subcommand(std::string_view name, std::string_view summary) {
  return subcommands_.emplace_back(name, summary);
}

Option& Command::option(std::string_view usage, std::string_view help,
                        std::function<void(const std::string&)> accept) {
  Option& added = options_.emplace_back();
  const std::size_t space = usage.find(' ');
  added.name = usage.substr(0, space);
  if (space != std::string_view::npos) added.value_name = usage.substr(space + 1);
  if (added.positional()) added.value_name = added.name;
  added.help = help;
  added.accept = std::move(accept);
  return added;
}

Option& Command::flag(std::string_view usage, bool& value, std::string_view help) {
  return option(usage, help, [&value](const std::string&) { value = true; });
}

Option& Command::text(std::string_view usage, std::string& value, std::string_view help) {
  return option(usage, help, [&value](const std::string& word) { value = not_empty(word); })
      .show_default(value);
}

Option& Command::texts(std::string_view usage, std::vector<std::string>& values,
                       std::string_view help) {
  Option& added =
      option(usage, help, [&values](const std::string& word) { values.push_back(word); });
  added.repeated = true;
  return added;
}

Option& Command::real(std::string_view usage, double& value, std::string_view help, double low,
                      double high) {
  return option(usage, help, [&value, low, high](const std::string& word) {
    value = parse_real_number(word, low, high);
  });
}

Option& Command::seconds(std::string_view usage, std::chrono::milliseconds& value,
                         std::string_view help, std::chrono::seconds most) {
  using Seconds = std::chrono::duration<double>;
  const auto accept = [&value, most](const std::string& word) {
    const Seconds span(parse_real_number(word, 0.001, Seconds(most).count()));
    value = std::chrono::round<std::chrono::milliseconds>(span);
  };
  return option(usage, help, accept).show_default(fmt::format("{}", Seconds(value).count()));
}

Option& Command::one_of(std::string_view usage, std::span<const std::string_view> names,
                        std::string_view help, std::function<void(std::size_t)> pick) {
  Option& added = option(usage, help, {});
  added.choices.assign(names.begin(), names.end());
  if (added.value_name.empty()) added.value_name = "NAME";
  added.accept = [&choices = added.choices, pick = std::move(pick)](const std::string& word) {
    pick(find_choice("value", word, std::vector<std::string_view>(choices.begin(), choices.end())));
  };
  return added;
}

bool Command::given(std::string_view name) const {
  return std::ranges::any_of(
      options_, [name](const Option& each) { return each.given && each.name == name; });
}

void Command::refuse(std::string_view name, std::string_view why) const {
  if (given(name)) throw Error(fmt::format("{} {}", name, why));
}

}  // namespace menger

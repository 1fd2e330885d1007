#include "menger/formats/word_lines.hpp"

#include <algorithm>

namespace menger {

void split_words(std::string_view line, std::string_view separators,
                 std::vector<std::string_view>& words) {
  words.clear();
  while (!line.empty() && words.size() <= max_words_in_line) {
    const std::size_t length = std::ranges::find_first_of(line, separators) - line.begin();
    const std::string_view word = trim(line.substr(0, length));
    if (!word.empty()) words.push_back(word);
    line.remove_prefix(std::min(length + 1, line.size()));
  }
}

bool WordLines::next() {
  words_.clear();
  while (words_.empty() && !rest_.empty()) {
    ++line_;
    text_ = trim(take_line(rest_));
    split_words(text_, " \t", words_);
  }
  return !words_.empty();
}

}  // namespace menger

#pragma once

#include <set>
#include <string>

#include "menger/graph/answer.hpp"

namespace menger {

/// An answer for a person at a terminal: the paths, and what the cut means.
std::string answer_text(const Answer& answer);

/// The last line of an answer or a survey.
std::string stats_text(const Stats& stats);

/// Its first line, without punctuation at the end.
std::string answer_headline(const Answer& answer);

/// Empty if there are none.
std::string constraints_text(const Constraints& constraints);

/// As in "a -> b -[b-c-2]-> c".
std::string route_text(const Path& path, const std::set<std::string>& named_links);
/// A line, or nothing if there are none.
std::string shared_risks_text(const Risks& shared, std::string_view indent = "");

}  // namespace menger

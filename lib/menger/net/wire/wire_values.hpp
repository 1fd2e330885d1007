#pragma once

// Values that occur in packets of several kinds.

#include <string>

#include "menger/base/problem.hpp"
#include "menger/graph/error.hpp"
#include "menger/protocols/port.hpp"

namespace menger::v1::peer {
class LinkEnd;
class Problem;
}  // namespace menger::v1::peer

namespace menger {

void write_link_end(const LinkEnd& link, v1::peer::LinkEnd& out);
// Both cut it short, since it must fit a datagram, and is kept for as long as its link or hop.
void write_problem(const Problem& problem, v1::peer::Problem& out);
Problem read_problem(const v1::peer::Problem& in);

/// In any order. Throws Error if one is no name.
Risks read_risks(Risks names);

/// Throws Error, which calls the value `what`, unless it holds.
void expect_in_range(bool holds, const char* what);
/// One that is unknown counts as a demand that was not met.
ErrorKind read_error_kind(int number);
/// Cuts between characters, since Protobuf strings must be UTF-8.
std::string shorten_text(const std::string& text, std::size_t max_bytes);

}  // namespace menger

#include "menger/net/wire/wire_values.hpp"

#include <algorithm>

#include "menger/graph/sort_unique.hpp"
#include "menger/graph/topology_builder.hpp"
#include "menger/v1/peer.pb.h"

namespace menger {
namespace {

constexpr std::size_t max_clauses = 6;
constexpr std::size_t max_problem_bytes = 2048;

std::string take_text(const std::string& text, std::size_t& room) {
  std::string taken = shorten_text(text, room);
  room -= taken.size();
  return taken;
}

}  // namespace

void write_link_end(const LinkEnd& link, v1::peer::LinkEnd& out) {
  out.set_node(link.node);
  out.set_link(link.link);
}

void write_problem(const Problem& problem, v1::peer::Problem& out) {
  std::size_t room = max_problem_bytes;
  for (const auto& [code, subjects] : problem.clauses) {
    v1::peer::Problem::Clause& clause = *out.add_clauses();
    clause.set_code(static_cast<std::uint32_t>(code));
    for (const std::string& subject : subjects) clause.add_subjects(take_text(subject, room));
  }
}

Problem read_problem(const v1::peer::Problem& in) {
  Problem problem;
  std::size_t room = max_problem_bytes;
  for (const v1::peer::Problem::Clause& clause : in.clauses()) {
    if (problem.clauses.size() == max_clauses) problem.clauses.pop_back();
    auto& [code, subjects] = problem.clauses.emplace_back();
    code = static_cast<Code>(std::min<std::uint32_t>(clause.code(), UINT8_MAX));
    for (const std::string& subject : clause.subjects()) {
      if (subjects.size() < max_clause_subjects) subjects.push_back(take_text(subject, room));
    }
  }
  return problem;
}

Risks read_risks(Risks names) {
  for (const std::string& name : names) check_name("risk name", name);
  sort_unique(names);
  return names;
}

void expect_in_range(bool holds, const char* what) {
  if (!holds) throw Error(std::string(what) + " is out of range");
}

ErrorKind read_error_kind(int number) {
  return v1::peer::ErrorKind_IsValid(number) ? static_cast<ErrorKind>(number) : ErrorKind::not_met;
}

std::string shorten_text(const std::string& text, std::size_t max_bytes) {
  std::size_t size = std::min(text.size(), max_bytes);
  while (size > 0 && size < text.size() && (text[size] & 0xC0) == 0x80) --size;
  return text.substr(0, size);
}

}  // namespace menger

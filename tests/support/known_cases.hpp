#pragma once

#include <array>
#include <cstddef>
#include <string_view>

namespace menger::test {

/// A graph on which the rules printed in Nicolescu and Wu's paper, or their obvious reading, go
/// wrong. The source is "0".
struct PaperCase {
  std::string_view links;
  std::string_view target;
  std::size_t link_disjoint;
  std::size_t node_disjoint;
};

inline constexpr auto paper_cases = std::to_array<PaperCase>({
    // Figures 1 and 2; in the second, node 2 is visited twice.
    {"0>1 0>2 0>3 1>4 2>5 2>6 3>5 4>7 5>7 6>7", "7", 3, 3},
    {"0>1 1>2 2>3 3>4 0>2 1>3 2>4", "4", 2, 2},
    // Entry and exit need permanent marks of their own.
    {"0>1 0>2 0>3 1>2 2>3 2>4 3>4", "4", 2, 2},
    // A search must push back from exit to entry.
    {"0>2 0>3 1>3 2>1 2>4 3>4", "4", 2, 2},
    // A round that succeeds must lead to another.
    {"0>1 0>2 1>3 1>4 2>1 3>4", "4", 2, 1},
    // Two tokens of one branch reach the target at once.
    {"0>1 1>2 1>3 2>4 3>4", "4", 1, 1},
    // A confirmed node must keep its parent until the round ends.
    {"0>1 0>8 1>8 2>9 2>10 3>5 4>6 5>4 6>8 7>2 8>7 8>10 9>3", "10", 2, 1},
    {"0>8 1>7 2>3 3>1 4>6 5>8 6>2 6>8 7>5 8>4 8>9", "9", 1, 1},
    // Replies must say which half they are for.
    {"0>1 0>4 1>3 1>5 2>7 3>6 4>5 5>2 6>2 6>7", "7", 2, 2},
    // The records can hold a loop, or a cycle apart from every path.
    {"0>2 0>3 1>3 2>1 2>4 3>2 3>4", "4", 2, 2},
    {"0>2 0>4 1>2 1>3 2>6 3>5 4>3 4>6 5>1", "6", 2, 2},
});

/// A graph that has tripped other path libraries, from "s" to "t", with "count/least cost".
struct LibraryCase {
  std::string_view links;
  std::string_view link_disjoint;
  std::string_view node_disjoint;
};

inline constexpr auto library_cases = std::to_array<LibraryCase>({
    // Removing the shortest path hides both.
    {"s-a:1 a-b:1 b-t:1 s-b:4 a-t:4", "2/10", "2/10"},
    // A link is used, cancelled and used again.
    {"s-a:1 a-b:1 b-t:1 s-b:3 a-t:3 s-c:5 c-a:5 b-d:5 d-t:5", "3/29", "2/8"},
    // Adjacent ends have no node cut.
    {"s-t:5 s-a:1 a-t:1", "2/7", "2/7"},
    // Parallel links are distinct, and a doubled link is no bridge.
    {"s-a:1 s-a:2 a-t:1 a-t:3", "2/7", "1/2"},
    {"s-a:1 s-a:1 a-t:1", "1/2", "1/2"},
    // A second component.
    {"s-a:1 a-t:1 s-t:3 x-y:1", "2/5", "2/5"},
    {"s-a:1 a-b:1 s-b:3 t-y:1", "0/0", "0/0"},
    // Fractional, zero and large costs.
    {"s-a:0.1 a-t:0.2 s-t:0.3 s-b:0.7 b-t:0.1 a-b:0", "3/1.4", "3/1.4"},
    {"s-a:2e9 a-t:2e9 s-b:2e9 b-t:2e9", "2/8000000000", "2/8000000000"},
});

}  // namespace menger::test

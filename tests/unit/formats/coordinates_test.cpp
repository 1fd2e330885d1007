#include <unistd.h>

#include <filesystem>

#include "reading.hpp"

namespace menger::test {
namespace {

class CoordinateTables : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(path_); }

  /// Options that take coordinates from a file with this text, and costs from them.
  ReadOptions by_distance_in(std::string_view table) const {
    write_atomically(path_, table);
    return {.cost = "distance", .coordinates = path_};
  }

 private:
  std::string path_ = fmt::format("{}menger-coordinates-{}", testing::TempDir(), ::getpid());
};

TEST_F(CoordinateTables, AreReadAsPeopleSaveThem) {
  for (const char* table :
       {"node,x,y\na,0,0\nb,1.5,2", "Node\tX\tY\t;\na\t0\t0\t;\nb\t1.5\t2\t;",
        "\uFEFFOur sites\r\n\r\nY (km);X (km);Site\r\n0;0;\"a\"\r\n;;c\r\n2; 1,5 ;b\r\n",
        "id,name,x_coord,y_coord\n1,a,0,0\n2,b,-1.5,2"})
    EXPECT_EQ(links("a b", by_distance_in(table)), "a-b:2.5") << table;
  // A quarter of the equator.
  EXPECT_EQ(links("a b", by_distance_in("name,lat,lon\na,0,0\nb,0,90")), "a-b:10007.557221");
  EXPECT_EQ(links("a b", by_distance_in("name;lat;lon\na;0;1.200\nb;0;91,200")),
            "a-b:10007.557221");
}

TEST_F(CoordinateTables, OutrankTheTopologyAndGoByNamesOrIds) {
  const std::string gml =
      R"(graph [ node [ id 1 label "2" x 0 y 0 ] node [ id 2 label "b" x 0 y 1 ]
                 node [ id 3 label "c" x 0 y 0 ] edge [ source 1 target 3 ] ])";
  EXPECT_EQ(links(gml, by_distance_in("node,x,y\n2,7,0\nb,9,9")), "2-c:7");
  EXPECT_EQ(links(gml, by_distance_in("node,x,y\n1,5,0\n2,7,0")), "2-c:5");
}

TEST_F(CoordinateTables, WarnOfNamesThatAreNoNode) {
  const Reading reading = load("a b", by_distance_in("node,x,y\na,0,0\nb,1,1\nc,2,2")).reading;
  ASSERT_EQ(reading.warnings.size(), 1);
  EXPECT_TRUE(reading.warnings.front().ends_with("that are no node, such as 'c': 1."));
}

TEST_F(CoordinateTables, AreRefusedWithTheLineAndTheCause) {
  for (const auto& [table, cause] : Cases{
           {"a,1,2", ":1: found no header"},
           {"x,y\n1,2", ":1: the header has no column 'node'"},
           {"node,x,y\na,,", "has no coordinates"},
           {"node,x,y\na,1", ":2: this row has nothing under 'y'"},
           {"node,x,y\na,1,north", ":2: coordinate 'north' is not a number"},
           {"node;x;y\na;1.200;1", "--decimal"},
           {"node,lat,lon\na,91,0", ":2: the position 0, 91 of node 'a' is out of range"},
           {"node,x,y\na,1,2\na,3,4", ":3: node 'a' is also on line 2"},
           {"node,x,y\nA,1,2", ":2: neither 'A' nor any other here is a node"},
           {"node,x,y\na,1,2", "there are none for 'b'"},
       })
    expect_refusals({{"a b", cause}}, by_distance_in(table));
}

}  // namespace
}  // namespace menger::test

#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "menger/formats/syntax/json_writer.hpp"
#include "menger/formats/text/safe_text.hpp"
#include "menger/render/answer_json.hpp"
#include "menger/render/answer_text.hpp"
#include "menger/render/text_layout.hpp"

namespace menger {
namespace {

using namespace std::literals;

std::string as_json(std::string_view text) { return JsonWriter().string(text).text(); }

Answer two_paths() {
  return {.from = "s",
          .to = "t",
          .disjoint = Disjoint::node,
          .paths = {{{"s", "t"}, {"direct"}, cost_unit / 2},
                    {{"s", "a", "t"}, {"s-a", "a-t"}, 12 * cost_unit}},
          .maximum = true,
          .cut = {.links = {{"direct", "s", "t"}}, .nodes = {"a"}},
          .stats = {.steps = 4, .messages = 9, .micros = 1250},
          .run = "s/1/1"};
}

TEST(Printable, KeepsOrdinaryText) {
  EXPECT_EQ(printable("Zürich 東京 🙂"), "Zürich 東京 🙂");
}

TEST(Printable, EscapesWhatATerminalWouldObey) {
  EXPECT_EQ(printable("a\x1b[2J\r\n\t\x7f\0"sv), R"(a\x1b[2J\x0d\n\t\x7f\x00)");
  EXPECT_EQ(printable("\u009b\u202e\u202c"), R"(\u009b\u202e\u202c)");
}

TEST(Printable, EscapesEachByteThatIsNotUtf8) {
  EXPECT_EQ(printable("\xc0\xaf"), R"(\xc0\xaf)");                  // overlong
  EXPECT_EQ(printable("\xed\xa0\x80"), R"(\xed\xa0\x80)");          // surrogate
  EXPECT_EQ(printable("\xf4\x90\x80\x80"), R"(\xf4\x90\x80\x80)");  // past U+10FFFF
  EXPECT_EQ(printable("\xe2\x82"), R"(\xe2\x82)");                  // cut short
  EXPECT_EQ(printable("\xe2(x\xff"), R"(\xe2(x\xff)");
}

TEST(JsonWriter, PutsCommasBetweenValuesOnly) {
  JsonWriter json;
  json.begin_object().key("a").begin_array().number(1).begin_array().end_array().null().end_array();
  json.key("b").begin_object().end_object().key("c").boolean(false).end_object();
  EXPECT_EQ(json.text(), R"({"a":[1,[],null],"b":{},"c":false})");
}

TEST(JsonWriter, EscapesStringsAndKeepsThemUtf8) {
  EXPECT_EQ(as_json("\"\\\n\0é"sv), R"("\"\\\u000a\u0000é")");
  EXPECT_EQ(as_json("a\xff\u2028"), R"("a\ufffd\u2028")");
}

TEST(JsonWriter, WritesNumbersExactly) {
  JsonWriter json;
  json.begin_array().cost(1).cost(max_total_cost - 1);
  json.number(std::numeric_limits<std::uint64_t>::max()).number(0.1);
  json.number(std::nan("")).number(std::numeric_limits<double>::infinity()).end_array();
  EXPECT_EQ(json.text(), "[0.000001,1999999999999.999999,18446744073709551615,0.1,null,null]");
}

TEST(Table, AlignsByWhatATerminalShows) {
  EXPECT_EQ(format_table({{"é", "1", ""}, {"東京", "2", "x"}, {"a\n", "", "y"}}, " "),
            " é     1\n"
            " 東京  2  x\n"
            " a\\n      y\n");
}

TEST(AnswerJson, HasTheDocumentedFields) {
  EXPECT_EQ(answer_json(two_paths()),
            R"({"from":"s","to":"t","disjoint":"node","count":2,"cost":12.5,"maximum":true,)"
            R"("paths":[{"nodes":["s","t"],"links":["direct"],"cost":0.5},)"
            R"({"nodes":["s","a","t"],"links":["s-a","a-t"],"cost":12}],)"
            R"("cut":{"links":[{"id":"direct","from":"s","to":"t"}],"nodes":["a"]},)"
            R"("shared_risks":[],"stats":{"steps":4,"messages":9,"micros":1250},"run":"s/1/1"})"
            "\n");
}

TEST(AnswerText, ShowsPathsAndExplainsTheCut) {
  EXPECT_EQ(answer_text(two_paths()),
            "2 node-disjoint paths from s to t, total cost 12.5:\n"
            "  1.  cost 0.5  s -> t\n"
            "  2.  cost 12   s -> a -> t\n"
            "That is the maximum: losing 1 node and 1 link would cut t off from s:\n"
            "  node a\n"
            "  link s - t [direct]\n"
            "Answered in 1.25 ms, 4 steps, 9 messages.\n");
}

TEST(AnswerText, TellsParallelLinksApartAndClaimsNoMaximumWithoutACut) {
  const std::string text = answer_text(
      {.from = "s", .to = "t", .paths = {{{"s", "t"}, {"x"}, 0}, {{"s", "t"}, {"y"}, 0}}});
  EXPECT_NE(text.find("s -[x]-> t\n"), std::string::npos) << text;
  EXPECT_NE(text.find("s -[y]-> t\n"), std::string::npos) << text;
  EXPECT_NE(text.find("There may be more"), std::string::npos) << text;
}

TEST(AnswerText, LetsNoNameControlTheTerminal) {
  const std::string bad = "\x1b[2J";
  Answer answer{.from = bad, .to = bad};
  EXPECT_EQ(answer_text(answer).find('\x1b'), std::string::npos);
  answer.paths.assign(2, {{bad, bad}, {bad}, 0});
  answer.maximum = true;
  answer.cut = {{{bad, bad, bad}}, {bad}};
  EXPECT_EQ(answer_text(answer).find('\x1b'), std::string::npos);
}

bool has(const std::string& text, std::string_view part) {
  return text.find(part) != std::string::npos;
}

TEST(AnswerFields, ShowConstraintsSharingAndVersion) {
  Answer answer = two_paths();
  answer.constraints = {{"x\x1b"}, {"y"}, 2.5};
  answer.topology_version = 7;
  EXPECT_PRED2(has, answer_text(answer),
               "Constraints:\n  without node x\\x1b\n  without link y\n  only links with a "
               "capacity of 2.5 or more\n");
  EXPECT_PRED2(has, answer_text(answer), "That is the maximum under these constraints:");
  EXPECT_PRED2(has, answer_text(answer), "Topology version 7.");
  answer.shared = {{"a-t"}, {"a"}};
  EXPECT_PRED2(has, answer_text(answer), "They share:\n  node a\n  link a-t\n");
  EXPECT_PRED2(
      has, answer_json(answer),
      R"("exclude_links":["y"],"min_capacity":2.5},"shared":{"links":["a-t"],"nodes":["a"]},"topology_version":7,)");
}

TEST(AnswerFields, TellNoPairFromAStoppedSearch) {
  Answer answer{
      .from = "s", .to = "t", .disjoint = Disjoint::srlg, .paths = {two_paths().paths[0]}};
  EXPECT_PRED2(has, answer_text(answer), "No risk-disjoint pair exists.\n");
  EXPECT_PRED2(has, answer_json(answer), R"("stopped":false)");
  answer.stopped = true;
  EXPECT_PRED2(has, answer_text(answer), "stopped at the deadline: it found no risk-disjoint pair");
  EXPECT_PRED2(has, answer_json(answer), R"("stopped":true)");
}

}  // namespace
}  // namespace menger

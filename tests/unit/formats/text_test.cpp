// Decoding, YAML documents, and the small files: pairs and answers.

#include "menger/formats/text/text.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "menger/formats/answers.hpp"
#include "menger/formats/pairs.hpp"
#include "menger/formats/syntax/document.hpp"
#include "menger/formats/syntax/yaml_emitter.hpp"
#include "menger/graph/random.hpp"
#include "reading.hpp"

namespace menger::test {
namespace {

using namespace std::string_literals;

Document yaml(const std::string& text) { return parse_yaml(decode_text("f", text)); }

TEST(Text, EveryEncodingAndLineEndGivesTheSameText) {
  for (const std::string& bytes :
       {"aü€\n"s, "\uFEFFaü€\r\n"s, "a\xFC\x80\r"s, "\xFF\xFE\x61\0\xFC\0\xAC\x20\r\0\n\0"s,
        "\0a\0\xFC\x20\xAC\0\n"s, "\xFF\xFE\0\0a\0\0\0\xFC\0\0\0\xAC\x20\0\0\n\0\0\0"s}) {
    EXPECT_EQ(decode_text("f", bytes).text, "aü€\n");
  }
}

TEST(Text, RefusesWhatItWouldMisread) {
  EXPECT_TRUE(refuses("f:2: is not UTF-8 here", [] { decode_text("f", "Zürich\nZ\xFCrich"); }));
  EXPECT_TRUE(refuses("f: is not text", [] { decode_text("f", "PK\3\4\0\0"s); }));
  EXPECT_TRUE(refuses("UTF-16LE", [] { decode_text("f", "\xFF\xFE\x61\0\x62"s); }));
}

TEST(Text, WritesAndReadsFilesWithinABound) {
  const std::string path = fmt::format("{}menger-text-{}", testing::TempDir(), ::getpid());
  write_atomically(path, "old");
  write_atomically(path, "newer", std::filesystem::perms{0600});
  EXPECT_EQ(std::filesystem::status(path).permissions(), std::filesystem::perms{0600});
  EXPECT_EQ(read_text(path, 5).text, "newer");
  EXPECT_TRUE(refuses("limit of 4 bytes", [&] { read_text(path, 4); }));
  std::filesystem::remove(path);
  EXPECT_TRUE(refuses("No such file", [&] { read_text(path); }));
  EXPECT_TRUE(refuses("Is a directory", [] { read_text(testing::TempDir()); }));
  EXPECT_TRUE(refuses("cannot write", [&] { write_atomically(path + "/below", ""); }));
}

TEST(Document, ScalarsKeepTheirSpelling) {
  const Document document = yaml("é: [no, null, 007, ~, &n NULL, *n, 1e3]\nblank:\nnull: Null\n");
  std::string seen;
  for (const Value& item : document.root().at("é").items()) seen += fmt::format("{} ", item.text());
  EXPECT_EQ(seen, "no null 007 ~ NULL NULL 1e3 ");
  EXPECT_EQ(document.root().at("blank").text(), "");
  EXPECT_EQ(document.root().at("blank").line(), 2);
  EXPECT_EQ(document.root().at("null").text(), "Null");
}

TEST(Document, OwnKeysWinOverMergedOnes) {
  const Document document = yaml("---\na: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}\n---\n");
  const Value merged = document.root().at("b");
  EXPECT_EQ(merged.members().size(), 2);
  EXPECT_EQ(merged.at("x").integer(0, 9), 1);
  EXPECT_EQ(merged.at("y").integer(0, 9), 3);
  EXPECT_TRUE(refuses("f:3: expected a whole number from 0 to 2 for 'y', found '3'",
                      [&] { merged.at("y").integer(0, 2); }));
}

TEST(Document, RefusesFaultsAndExcess) {
  std::string doubling = "a0: &a0 [x, x]\n";
  for (int i = 1; i < 30; ++i) doubling += fmt::format("a{0}: &a{0} [*a{1}, *a{1}]\n", i, i - 1);
  for (const auto& [text, cause] : Cases{
           {"a: 1\nb: 2\na: 3", "f:3: key 'a' is repeated; it is also on line 1"},
           {"a: 1\n---\na: 2", "f:3: a second YAML document"},
           {"a: [1\nb: 2", "f:2: not valid YAML"},
           {", a", "not valid YAML"},
           {"a: &a [*a]", "f:1: an alias stands inside its own anchor"},
           {std::string(100, '[') + std::string(100, ']'), "nested more than 64"},
           {doubling, "aliases expand to more than"},
       }) {
    EXPECT_TRUE(refuses(cause, [&text = text] { yaml(text); }));
  }
}

TEST(Document, AnyTextSurvivesQuoting) {
  const std::vector<std::string> pieces{
      "a",    "no",     "null",   "0",      " ",  "\n",  "\r",   "\t",     "\"",
      "\\",   "'",      ":",      "#",      ",",  "-",   "<<",   "[",      "é",
      "\x1B", "\u0085", "\u2028", "\uFEFF", "東", "\0"s, "\x7F", "\u00A0", "\U0001F600"};
  Random random(1);
  for (int round = 0; round < 2000; ++round) {
    std::string text;
    for (int left = random.below(5); left > 0; --left) text += pieces[random.below(pieces.size())];
    const Document document = yaml(yaml_document(
        [&](YAML::Emitter& out) { emit_texts(out << "a" << YamlText{text} << "b", {text}); }));
    ASSERT_EQ(document.root().at("a").text(), text);
    ASSERT_EQ(document.root().at("b").items().at(0).text(), text);
  }
}

TEST(Document, TextIsQuotedWhereYaml11WouldSeeNone) {
  const auto list = [](std::initializer_list<std::string_view> texts) {
    return yaml_document([&](YAML::Emitter& out) { emit_texts(out << "a", texts); });
  };
  EXPECT_EQ(list({"a-1", "No", "007", "~", "1e3", "\x7F", "é"}),
            "a: [a-1, \"No\", \"007\", \"~\", \"1e3\", \"\\x7f\", \"é\"]\n");
  for (const char* changed : {"\xFF", "\uFFFE", "\uFDD0"})
    EXPECT_TRUE(refuses("cannot be written as YAML", [&] { list({changed}); }));
}

TEST(Decoding, AsksForACodePageThatIsNotWestern) {
  const std::string bytes = "a\n\xCA\xE8\xE5\xE2";
  EXPECT_TRUE(refuses("f:2: looks like neither UTF-8 nor", [&] { decode_text("f", bytes); }));
  EXPECT_EQ(decode_text("f", bytes, "cp1251").text, "a\n\u041A\u0438\u0435\u0432");
  EXPECT_EQ(decode_text("f", "\u00E9", "cp1251").text, "\u00E9");
  EXPECT_TRUE(refuses("cannot decode nonesuch", [&] { decode_text("f", bytes, "nonesuch"); }));
}

TEST(Pairs, KeepOrderAndLines) {
  const std::vector<NodePair> expected{{"Washington, DC", "b", 4}, {"source", "target", 5}};
  EXPECT_EQ(parse_pairs({"f", "# a, b\nFrom\tTo\n\n Washington, DC \tb\t\nsource\ttarget"}),
            expected);
  EXPECT_EQ(parse_pairs({"f", "\n\n,\n\"Washington, DC\",b\nsource,target\n"}), expected);
  EXPECT_TRUE(refuses("f:2: expected two node names", [] { parse_pairs({"f", "a\tb\nc d"}); }));
  EXPECT_TRUE(refuses("f:1: expected two node names", [] { parse_pairs({"f", "a\tb\tc"}); }));
}

TEST(Pairs, HaveAHeaderOnlyIfItsWordsAreNoNodes) {
  const NodeTest is_letter = [](std::string_view name) { return name.size() == 1; };
  const NodeTest is_anything = [](std::string_view) { return true; };
  EXPECT_EQ(parse_pairs({"f", "Pairs, by site\n\nNote;Dst;Src\nxy;\"b\";a"}, is_letter),
            (std::vector<NodePair>{{"a", "b", 4}}));
  EXPECT_EQ(parse_pairs({"f", "source\ttarget\na\tb"}, is_letter).size(), 1);
  EXPECT_EQ(parse_pairs({"f", "source\ttarget\na\tb"}, is_anything).size(), 2);
  EXPECT_EQ(parse_pairs({"f", "a\tb\nsrc\tdst\nb\tc"}, is_letter).size(), 3);
}

TEST(Answers, KeepExactCostsAndCheckTotals) {
  const std::string head = R"({"from":"s","to":"t","disjoint":"node","maximum":true,"later":[{}],
    "paths":[{"nodes":["s","t"],"links":["l"],"cost":9999999999.999999}],
    "cut":{"links":[{"id":"l","from":"s","to":"t"}],"nodes":[]},)";
  const auto answers =
      parse_answers({"f", head + R"("count":1,"cost":9999999999.999999})" + "\n\n" + head +
                              R"("count":2,"cost":9999999999.999998})"});
  ASSERT_EQ(answers.size(), 2);
  EXPECT_EQ(answers[0].answer.paths, (std::vector<Path>{{{"s", "t"}, {"l"}, max_link_cost - 1}}));
  EXPECT_EQ(answers[0].answer.cut, (Cut{{{"l", "s", "t"}}, {}}));
  EXPECT_TRUE(find_wrong_totals(answers[0]).empty());
  EXPECT_EQ(answers[1].line, 5);
  EXPECT_EQ(find_wrong_totals(answers[1]).size(), 2);
  for (const auto& [text, cause] : Cases{
           {"\n" + head, "f:4: not valid JSON"},
           {head + R"("count":1})", "f:1: 'cost' is missing"},
           {head + R"("to":"u"})", "key 'to' is repeated"},
           {std::string(100, '['), "nested more than 64"},
       }) {
    EXPECT_TRUE(refuses(cause, [&text = text] { parse_answers({"f", text}); }));
  }
}

TEST(AnswerFields, AreReadBack) {
  const std::string head =
      R"({"from":"s","to":"t","disjoint":"srlg","count":0,"cost":0,"maximum":false,"paths":[],)";
  const Answer answer =
      parse_answers(
          {"f",
           head +
               R"("constraints":{"exclude_nodes":["a"],"exclude_links":["b"],"min_capacity":1e+20},)"
               R"("shared":{"links":["c"],"nodes":["d"]},"stopped":true,"topology_version":7})"})
          .at(0)
          .answer;
  EXPECT_EQ(answer.constraints, (Constraints{{"a"}, {"b"}, 1e20}));
  EXPECT_EQ(answer.shared, (Shared{{"c"}, {"d"}}));
  EXPECT_TRUE(answer.stopped);
  EXPECT_EQ(answer.topology_version, 7U);
  EXPECT_THROW(parse_answers({"f", head + R"("constraints":{"exclude_node":["a"]}})"}), Error);
}

}  // namespace
}  // namespace menger::test

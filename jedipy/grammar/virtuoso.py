"""What Virtuoso adds to SPARQL: any of its built-in functions and stored procedures can be called by name."""

import re

_NAMESPACE = re.compile(r"bif:|sql:|http://www\.openlinksw\.com/schemas/(?:bif|sql)", re.IGNORECASE)
# Its others fetch pages, send mail and read files, and are too many to list.
_PURE = re.compile(
    r"(?:bif:|http://www\.openlinksw\.com/schemas/bif#)"
    r"(?:contains|search_excerpt|vector|st_\w+|haversine_deg_km"
    r"|length|lower|upper|lcase|ucase|left|right|trim|ltrim|rtrim|substring|subseq|concat|replace|strstr|strchr"
    r"|strrchr|starts_with|ends_with|regexp_match|regexp_replace|regexp_substr|atoi|atof|md5"
    r"|now|curdate|dateadd|datediff|stringdate|year|month|dayofmonth|dayofweek|dayofyear|week|quarter"
    r"|abs|ceiling|floor|round|mod|power|sqrt|exp|log|log10|pi|sin|cos|tan|asin|acos|atan|atan2|degrees|radians"
    r"|rand|rnd|either|isnull)",
    re.IGNORECASE,
)


def may_call_out(name: str) -> bool:
    """Whether Virtuoso could take this IRI, prefixed name or base for code that reaches beyond its data."""
    return bool(_NAMESPACE.match(name)) and not _PURE.fullmatch(name)

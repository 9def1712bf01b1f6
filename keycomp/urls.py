from csp.decorators import csp_update
from django.contrib.auth.decorators import login_required
from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

import accounts.urls
import comparisons.urls
import evaluation.urls
import participants.urls
from keycomp.health import healthz
from web.api_errors import no_such_route

APPS = (accounts.urls, comparisons.urls, participants.urls, evaluation.urls)

_browsable = SpectacularSwaggerSplitView.as_view(url_name="api:schema")
_inline_styles = csp_update({"style-src": ["'unsafe-inline'"]})

api = [
    *(route for app in APPS for route in app.api),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", login_required(_inline_styles(_browsable)), name="docs"),
]

urlpatterns = [
    *(route for app in APPS for route in app.pages),
    path("api/v1/", include((api, "api"))),
    re_path(r"^api/", no_such_route),
    path("healthz", healthz),
]

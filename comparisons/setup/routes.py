"""A section's page and its API route."""

from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.authentication import user_of
from comparisons import access
from comparisons.models import Comparison
from comparisons.setup.pages import page
from comparisons.setup.section import Section, version_of
from web.guard.seen import if_match
from web.schema import ETAG


def page_route(section: Section) -> URLPattern:
    route = f"comparisons/<int:pk>/setup/{section.slug}/"
    return path(route, page, {"section": section}, name=f"setup-{section.slug}")


def api_route(section: Section) -> URLPattern:
    name = section.title.lower()

    def answer(comparison: Comparison) -> Response:
        content = section.read(comparison)
        return Response(content, headers={"ETag": f'"{version_of(content)}"'})

    class SectionView(APIView):
        @extend_schema(
            responses=section.serializer,
            parameters=[ETAG],
            description=f"The {name}, for the pilot.",
        )
        def get(self, request: Request, pk: int) -> Response:
            return answer(access.role_in(user_of(request), pk, section.to_see).comparison)

        @extend_schema(
            request=section.serializer,
            responses=section.serializer,
            parameters=[ETAG],
            description=f"Replace the {name}. Send back what GET gave, with your changes.",
        )
        def put(self, request: Request, pk: int) -> Response:
            role = access.role_in(user_of(request), pk, section.to_see)
            section.save(role.comparison, request.data, by=role.user, seen=if_match(request))
            return answer(role.comparison)

    return path(f"comparisons/<int:pk>/setup/{section.slug}/", SectionView.as_view())

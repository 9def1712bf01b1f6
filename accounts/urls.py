from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from accounts import views
from accounts.api import TokenDetail, TokenList

pages = [
    path("accounts/login/", LoginView.as_view(template_name="accounts/login.html"), name="login"),
    path("accounts/logout/", LogoutView.as_view(), name="logout"),
    path("accounts/password/change/", views.ChangePassword.as_view(), name="change-password"),
    path("accounts/tokens/", views.token_list, name="tokens"),
    path("accounts/tokens/<slug:key>/revoke/", views.revoke_token, name="revoke-token"),
]

api = [
    path("tokens/", TokenList.as_view()),
    path("tokens/<slug:key>/", TokenDetail.as_view()),
]

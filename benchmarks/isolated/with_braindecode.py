"""Cross-validate braindecode's EEGNet on one core, on signals at 64 Hz.

The loop is written out because braindecode's classifier neither stops early by the mean over an
epoch's windows nor keeps them on one side of its validation split.
"""

import sys
import time
from copy import deepcopy

import numpy as np
import torch
from braindecode.models import EEGNetv4
from sklearn.model_selection import train_test_split
from sklearn.utils.class_weight import compute_class_weight

PATIENCE = 10
WINDOW_STEP = 8


def network(n_channels, n_classes, n_times, kernel, n_filters):
    """EEGNet is laid out for 128 Hz, so its first pooling is halved, as its authors advise."""
    n_pooled = ((n_times + 1) // 2 + 1) // 8
    sizes = {"F1": n_filters, "D": 16 // n_filters, "kernel_length": kernel}
    net = EEGNetv4(n_channels, n_classes, 2 * n_times, final_conv_length=n_pooled, **sizes)
    net.pool_1 = torch.nn.AvgPool2d((1, 2))
    for layer in (net.bnorm_temporal, net.bnorm_1, net.bnorm_2):
        layer.momentum = 0.1  # at 0.01, the running statistics lag through so short a training
    return net.to(memory_format=torch.channels_last)  # quicker on a CPU


def scaled_windows(X, is_train, n_times):
    """Epochs, windows, channels, samples; in each channel's robust standard deviations."""
    spread = 1.4826 * np.median(np.abs(X[is_train]), axis=(0, 2), keepdims=True)
    scaled = torch.tensor(np.clip(X / spread, -10, 10), dtype=torch.float32)
    return scaled.unfold(2, n_times, WINDOW_STEP).transpose(1, 2)


@torch.no_grad()
def logits(net, windows):
    """The mean over each epoch's windows."""
    return net.eval()(windows.flatten(0, 1)).unflatten(0, windows.shape[:2]).mean(dim=1)


def fit(net, windows, y, max_passes, batch):
    """Train on four fifths of the epochs, and keep the pass that does best on the rest."""
    train, held = train_test_split(np.arange(len(y)), test_size=0.2, stratify=y, random_state=0)
    weights = compute_class_weight("balanced", classes=np.unique(y), y=y)
    loss = torch.nn.CrossEntropyLoss(torch.tensor(weights, dtype=torch.float32))
    y = torch.tensor(y)
    inputs, targets = windows[train].flatten(0, 1), y[train].repeat_interleave(windows.shape[1])
    optimizer = torch.optim.Adam(net.parameters(), lr=0.005)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, max_passes)
    held_losses, states = [], []
    for current in range(max_passes):
        net.train()
        for rows in torch.randperm(len(targets)).tensor_split(len(targets) // batch):
            optimizer.zero_grad()
            loss(net(inputs[rows]), targets[rows]).backward()
            optimizer.step()
        schedule.step()
        held_losses.append(loss(logits(net, windows[held]), y[held]).item())
        states.append(deepcopy(net.state_dict()))
        best = np.argmin(held_losses)
        if current - best == PATIENCE:
            break
    net.load_state_dict(states[best])
    return best + 1


def cross_validate(X, y, folds, metric, n_times, kernel, n_filters, max_passes, batch):
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.optim.Adam([torch.zeros(1)])  # the first one imports much
    classes, codes = np.unique(y, return_inverse=True)
    answers, seconds, kept_passes = [], [], []
    for is_test in folds:
        started = time.process_time()
        torch.manual_seed(0)
        windows = scaled_windows(X, ~is_test, n_times)
        net = network(X.shape[1], len(classes), n_times, kernel, n_filters)
        kept_passes.append(fit(net, windows[~is_test], codes[~is_test], max_passes, batch))
        found = logits(net, windows[is_test]).numpy()
        is_ranked = metric == "roc_auc"
        answers.append(found[:, 1] - found[:, 0] if is_ranked else classes[found.argmax(axis=1)])
        seconds.append(time.process_time() - started)
    return {"answers": np.concatenate(answers), "seconds": seconds, "kept_passes": kept_passes}


if __name__ == "__main__":
    with np.load(sys.argv[1]) as file:
        given = {name: array if array.ndim else array.item() for name, array in file.items()}
    np.savez(sys.argv[1], **cross_validate(**given))
